// Stands in for ppdev behind the C library's ioctl. The "port" is an ordinary file, which gets a line for each write.
// A file named "port-fault" in $STAND_IN_DIR holds the next fault: 1 fails one write, 2 hangs it, 3 fails them all.
// Nothing is attached. With $STAND_IN_LP the printer driver is registered on the port, and with "busy" it is printing.
// With $STAND_IN_LOCKED there is a sound card that the user may not open.

#include <errno.h>
#include <fcntl.h>
#include <linux/ppdev.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <time.h>
#include <unistd.h>
#include <linux/ioctl.h>

#include "fault.h"

static int exclusive = -1, claimed, dead;

static int fail(int code) {
  errno = code;
  return -1;
}

static int note(int fd, const char *name, int value) {
  lseek(fd, 0, SEEK_END);
  return dprintf(fd, "%.6f %s %d\n", now(), name, value) < 0 ? -1 : 0;
}

int access(const char *path, int mode) {
  if (strncmp(path, "/dev/snd/", 9)) return faccessat(AT_FDCWD, path, mode, 0);
  return fail(getenv("STAND_IN_LOCKED") && !strcmp(path, "/dev/snd/controlC0") ? EACCES : ENOENT);
}

int ioctl(int fd, unsigned long request, void *argument) {
  if (request == PPEXCL) return exclusive = fd, 0;
  if (request == PPCLAIM) {
    const char *lp = getenv("STAND_IN_LP");
    if (lp && exclusive == fd) return exclusive = -1, fail(ENXIO);
    while (lp && !strcmp(lp, "busy")) pause();
    if (flock(fd, LOCK_EX | LOCK_NB)) return fail(ENXIO);
    claimed = 1;
    return note(fd, "control", 0x0c);
  }
  if (!claimed) return fail(EINVAL);
  if (request == PPDATADIR) return *(int *)argument ? fail(EINVAL) : 0;
  if (request == PPRSTATUS) return *(unsigned char *)argument = 0x7f, 0;
  if (request != PPWDATA && request != PPWCONTROL) return fail(EINVAL);
  int fault = take_fault("port-fault");
  while (fault == 2) pause();
  if (fault == 3) dead = 1;
  if (fault || dead) return fail(EIO);
  return note(fd, request == PPWDATA ? "data" : "control", *(unsigned char *)argument);
}
