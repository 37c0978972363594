// What the stand-ins share.

#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

static double now(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return t.tv_sec + t.tv_nsec * 1e-9;
}

// The number that a test has left in a file, which is then removed; or 0.
static int take_fault(const char *name) {
  char path[4096];
  int fault = 0;
  snprintf(path, sizeof path, "%s/%s", getenv("STAND_IN_DIR"), name);
  FILE *file = fopen(path, "r");
  if (!file) return 0;
  if (fscanf(file, "%d", &fault) == 1) unlink(path);
  fclose(file);
  return fault;
}
