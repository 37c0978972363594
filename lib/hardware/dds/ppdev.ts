// A PC parallel port through Linux's ppdev driver, which needs access to the device file but not root.

import { DeviceError, ERRNO, errno, errnoText, libc, toCString } from "../system/libc.ts";

/** The registers of a parallel port. Values are raw, as `outb` would write them. */
export interface Port {
  data(value: number): void;
  control(value: number): void;
  /** The input lines, or 0 if the port cannot read them. */
  status(): number;
}

// From <linux/ppdev.h>.
const PPCLAIM = 0x708bn, PPEXCL = 0x708fn, PPWDATA = 0x40017086n, PPWCONTROL = 0x40017084n, PPDATADIR = 0x40047090n;
const PPRSTATUS = 0x80017081n;
const O_RDWR = 2, O_CLOEXEC = 0x80000;

const NO_PORT =
  "Run `modprobe -a ppdev parport_pc`, or name another port in station.port. USB printer cables do not work";
const NO_ACCESS = "Join the group that owns it (usually lp), or install deploy/99-fmcw.rules";

function portError(action: string, path: string, code: number): DeviceError {
  const [reason, remedy] = code === ERRNO.ENOTTY
    ? ["it is not a parallel port", "Name a ppdev device such as /dev/parport0 in station.port"]
    : code === ERRNO.ENXIO
    ? [
      "it is absent, or another program or driver has it",
      "Stop any other recorder. If the printer driver has it, run `rmmod lp` and install deploy/fmcw-modprobe.conf",
    ]
    : code === ERRNO.EACCES || code === ERRNO.EPERM
    ? [errnoText(code), NO_ACCESS]
    : [errnoText(code), code === ERRNO.ENOENT ? NO_PORT : "Check the port and its driver with `dmesg`"];
  return new DeviceError(`Cannot ${action} ${path}: ${reason}`, remedy);
}

/**
 * Opens a port and claims it for this process alone. Returns a descriptor that any thread may use. A `shared` claim
 * works beside the printer driver, but waits for ever on a port that is in use.
 */
export function claimPort(path: string, shared = false): number {
  const fd = libc().open(toCString(path), O_RDWR | O_CLOEXEC);
  if (fd < 0) throw portError("open", path, errno());
  const output = new Int32Array(1);
  for (const request of [...shared ? [] : [PPEXCL], PPCLAIM, PPDATADIR]) {
    if (libc().ioctl(fd, request, output) === 0) continue;
    const code = errno();
    libc().close(fd);
    throw portError("claim", path, code);
  }
  return fd;
}

/** Closes a port, which also releases it. The pins keep their levels. */
export function releasePort(fd: number): void {
  libc().close(fd);
}

/** The registers of a claimed port. */
export function ppdevPort(fd: number, path: string): Port {
  const { ioctl } = libc();
  const byte = new Uint8Array(1);
  const writer = (request: bigint) => (value: number) => {
    byte[0] = value;
    if (ioctl(fd, request, byte) < 0) throw portError("write to", path, errno());
  };
  const status = () => ioctl(fd, PPRSTATUS, byte) < 0 ? 0 : byte[0];
  return { data: writer(PPWDATA), control: writer(PPWCONTROL), status };
}
