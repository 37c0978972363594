// Stands in for a 9600 Hz stereo card that keeps time, with a pointer as fine as one frame. The real libasound
// negotiates, on its null device.
// Each I sample counts frames of the monotonic clock, modulo 2^22, and Q is its negative: a sample tells its own time.
// A file named "card-fault" in $STAND_IN_DIR holds the errno of the next read; a negative one lasts for ever.
// $STAND_IN_RATE is the rate that it really runs at, and $STAND_IN_MUTE makes every sample 0.

#include <errno.h>
#include <stdint.h>

#include "fault.h"

enum { PERIOD = 240, RUNNING = 3, STALL = 1000, JUMP_FOR_EVER = 1001 };

#define RATE (getenv("STAND_IN_RATE") ? atol(getenv("STAND_IN_RATE")) : 9600)

static long next, latest, reads;
static int lasting, broken, jumping;
static unsigned seed = 1;

long snd_pcm_readi(void *pcm, int32_t *frames, unsigned long wanted) {
  int fault = take_fault("card-fault");
  reads++;
  if (fault < 0) lasting = fault;
  if (lasting) return lasting;
  if (fault == EINTR) return -EINTR;
  if (fault == JUMP_FOR_EVER) return jumping = 1, -EINTR;
  if (fault == STALL) usleep(2200000), fault = EPIPE;
  if (fault) {
    usleep(80000);
    next = 0;
    broken = fault == EPIPE || fault == ESTRPIPE ? fault : 0;
    return -fault;
  }
  if (broken) return -broken;
  if (!next) return next = now() * RATE, -EAGAIN;
  if (jumping && reads % 2) return next = 0, -EPIPE;
  long count = now() * RATE - next;
  if (count > wanted) count = wanted;
  if (count <= 0) return -EAGAIN;
  if (rand_r(&seed) % 2) count = 1 + rand_r(&seed) % count; // Many reads are short.
  for (long n = 0; n < count; n++, next++) {
    frames[2 * n] = getenv("STAND_IN_MUTE") ? 0 : next % (1 << 22) * 256;
    frames[2 * n + 1] = -frames[2 * n];
  }
  return count;
}

int snd_pcm_wait(void *pcm, int milliseconds) {
  double left = (double)(next + PERIOD) / RATE - now();
  if (left > 0) usleep(1e6 * left);
  return 1;
}

// Gives the file "reads", if there is one, a byte for each read so far.
int snd_pcm_status(void *pcm, void *status) {
  char path[4096];
  snprintf(path, sizeof path, "%s/reads", getenv("STAND_IN_DIR"));
  truncate(path, reads);
  return latest = now() * RATE, 0;
}

int snd_pcm_prepare(void *pcm) { return broken = 0; }
int snd_pcm_status_get_state(void *status) { return RUNNING; }
long snd_pcm_status_get_delay(void *status) { return latest - next; }

void snd_pcm_status_get_htstamp(void *status, struct timespec *stamp) {
  *stamp = (struct timespec){latest / RATE, latest % RATE * 1000000000 / RATE};
}

// The computer's own cards are never looked at.
int snd_card_next(int *card) { return *card = -1, 0; }
int snd_device_name_hint(int card, const char *interface, void ***hints) { return -ENOENT; }
