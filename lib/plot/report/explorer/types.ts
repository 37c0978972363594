// What the explorer's script and its maker share. Ranges are in the unit of the axis, and powers in levels of 1 dB.

/** The cells of one segment's spectrum. */
export interface Band {
  readonly label: string;
  readonly hzPerUnit: number;
  readonly firstHz: number;
  readonly stepHz: number;
  readonly count: number;
}

/** A row or a trail. */
export interface Item {
  readonly window: number;
  readonly timeS: number;
  readonly place: readonly [range: number, dopplerHz: number];
  readonly reachHz: number;
  readonly kind: "sure" | "doubt" | "trail";
  /** A heading, and then what is known of it. */
  readonly lines: readonly string[];
  readonly rival?: readonly Item["place"][];
  /** Strongest first. */
  readonly flashes: readonly number[];
}

export interface ExplorerData {
  readonly clock: boolean;
  /** Without ranging, the axis is the Doppler shift times `perHz`. */
  readonly ranging: boolean;
  readonly perHz: number;
  readonly unit: string;
  readonly timeS: number[];
  /** All of the axis, and the part that is shown at first. */
  readonly span: number[];
  readonly firstSpan: number[];
  readonly floorDb: number;
  readonly topDb: number;
  readonly palette: number[][];
  /** For each radar. `panels` are its segments in the picture, or -1. */
  readonly series: { bands: Band[]; panels: number[]; binHz: number; msPerHz: number }[];
  /** The offset is that of its bands, end to end, in the levels. */
  readonly windows: [timeS: number, durationS: number, series: number, offset: number][];
  readonly flashes: {
    window: number;
    timeS: number;
    segment: number;
    firstHz: number;
    power: number[];
    model: number[];
  }[];
  readonly items: Item[];
}

/** The data with its levels. Without a model, that array is empty. */
export interface Explored extends ExplorerData {
  readonly measured: Uint8Array;
  readonly model: Uint8Array;
}

/** As much of a browser's canvas as the script uses. */
export type Pen =
  & Record<"strokeStyle" | "fillStyle" | "font" | "textAlign" | "textBaseline", string>
  & Record<
    "moveTo" | "lineTo" | "arc" | "rect" | "fillRect" | "strokeRect" | "scale" | "rotate" | "translate",
    (...at: number[]) => void
  >
  & Record<"beginPath" | "closePath" | "stroke" | "fill" | "clip" | "save" | "restore", () => void>
  & {
    lineWidth: number;
    fillText(text: string, x: number, y: number): void;
    setLineDash(lengths: number[]): void;
    putImageData(image: ImageData, x: number, y: number): void;
  };

/** As much of an element. */
export interface PageElement {
  textContent: string;
  value: string;
  hidden: boolean;
  checked: boolean;
  width: number;
  height: number;
  readonly clientWidth: number;
  readonly dataset: Record<string, string>;
  readonly style: Record<string, string>;
  readonly children: ArrayLike<PageElement> & Iterable<PageElement>;
  querySelectorAll(selector: string): Iterable<PageElement>;
  append(...children: PageElement[]): void;
  replaceChildren(...children: PageElement[]): void;
  setAttribute(name: string, value: string): void;
  getAttribute(name: string): string | null;
  addEventListener(name: string, listener: (event: PageEvent) => void): void;
  setPointerCapture(id: number): void;
  scrollIntoView(options: object): void;
  getContext(kind: "2d"): Pen;
}

export interface PageEvent {
  readonly offsetX: number;
  readonly offsetY: number;
  readonly pointerId: number;
  readonly key: string;
}

export interface Page {
  getElementById(id: string): PageElement;
  createElement(tag: string): PageElement;
  querySelectorAll(selector: string): Iterable<PageElement>;
}
