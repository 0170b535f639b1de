// A textbook NLMS echo canceller, as a program for tipring's --canceller.
//
//   cc -O2 -o nlms examples/nlms.c
//   tipring test --only g168 --canceller ./nlms
//
// It has no double-talk detector and no non-linear processor, and G.168 shows it.
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { TAPS = 256, FREEZE = 1 };

static int16_t cancel(int16_t rin, int16_t sin, int16_t flags) {
	static float taps[TAPS], history[TAPS];
	memmove(history + 1, history, sizeof history - sizeof *history);
	history[0] = rin;
	float error = sin, energy = 1e5f;
	for (int i = 0; i < TAPS; i++) {
		error -= taps[i] * history[i];
		energy += history[i] * history[i];
	}
	if (!(flags & FREEZE))
		for (int i = 0; i < TAPS; i++)
			taps[i] += 0.5f * error / energy * history[i];
	return error > 32767 ? 32767 : error < -32768 ? -32768 : error;
}

// It answers all that has come before it waits for more, so it also works in a call.
int main(void) {
	int16_t frames[1024][3]; // this takes the machine for little-endian
	for (ssize_t held = 0, got; (got = read(0, (char *)frames + held, sizeof frames - held)) > 0;) {
		size_t whole = (held + got) / sizeof *frames;
		for (size_t i = 0; i < whole; i++)
			fwrite(&(int16_t){cancel(frames[i][0], frames[i][1], frames[i][2])}, sizeof(int16_t), 1, stdout);
		fflush(stdout);
		held = (held + got) % sizeof *frames;
		memmove(frames, frames + whole, held);
	}
}
