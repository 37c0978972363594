// Stands in for a 9600 Hz stereo card that keeps time. The real libasound negotiates, on its null device.
// Each I sample counts frames of the monotonic clock, modulo 2^22, and Q is its negative: a sample tells its own time.
// A file named "card-fault" in $STAND_IN_DIR holds the errno of the next read; a negative one lasts for ever.

#include <errno.h>
#include <stdint.h>

#include "fault.h"

enum { RATE = 9600, RUNNING = 3 };

static long next, latest;
static int lasting, broken;
static unsigned seed = 1;

long snd_pcm_readi(void *pcm, int32_t *frames, unsigned long wanted) {
  int fault = take_fault("card-fault");
  if (fault < 0) lasting = fault;
  if (lasting) return lasting;
  if (fault == EINTR) return -EINTR;
  if (fault) {
    usleep(80000);
    next = 0;
    broken = fault == EPIPE || fault == ESTRPIPE ? fault : 0;
    return -fault;
  }
  if (broken) return -broken;
  if (!next) next = now() * RATE;
  long count = 1 + rand_r(&seed) % wanted; // Nearly every read is short.
  if (next + count > now() * RATE) return -EAGAIN;
  for (long n = 0; n < count; n++, next++) {
    frames[2 * n] = next % (1 << 22) * 256;
    frames[2 * n + 1] = -frames[2 * n];
  }
  return count;
}

int snd_pcm_prepare(void *pcm) { return broken = 0; }
int snd_pcm_wait(void *pcm, int milliseconds) { return usleep(10000), 1; }
int snd_pcm_status(void *pcm, void *status) { return latest = now() * RATE, 0; }
int snd_pcm_status_get_state(void *status) { return RUNNING; }
long snd_pcm_status_get_delay(void *status) { return latest - next; }

void snd_pcm_status_get_htstamp(void *status, struct timespec *stamp) {
  *stamp = (struct timespec){latest / RATE, latest % RATE * 1000000000 / RATE};
}

// The computer's own cards are never looked at.
int snd_card_next(int *card) { return *card = -1, 0; }
int snd_device_name_hint(int card, const char *interface, void ***hints) { return -ENOENT; }
