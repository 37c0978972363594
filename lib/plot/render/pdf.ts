import { buffer } from "node:stream/consumers";
import { fontFile, svgSize } from "./rasterise.ts";

/** An SVG as one page of its own size, at a point for each pixel. Lines stay vectors, and text stays text. */
export async function svgToPdf(svg: string, title: string): Promise<Uint8Array> {
  const [{ default: Document }, { default: draw }] = await Promise.all([import("pdfkit"), import("svg-to-pdfkit")]);
  const { width, height } = svgSize(svg), font = fontFile();
  const document = new Document({ size: [width, height], margin: 0, font, info: { Title: title } });
  document.registerFont("Figure", font);
  draw(document, svg, 0, 0, { width, height, assumePt: true, fontCallback: () => "Figure" });
  document.end();
  return new Uint8Array(await buffer(document));
}
