// A textbook NLMS echo canceller, as a program for tipring test --canceller.
//
//   cc -O2 -o nlms examples/nlms.c
//   tipring test --only g168 --canceller ./nlms
//
// It has no double-talk detector and no non-linear processor, and G.168 shows it.
#include <stdint.h>
#include <stdio.h>
#include <string.h>

enum { TAPS = 256, FREEZE = 1 };

int main(void) {
	static float taps[TAPS], history[TAPS];
	int16_t frame[3]; // Rin, Sin and flags; this takes the machine for little-endian
	while (fread(frame, sizeof frame, 1, stdin) == 1) {
		memmove(history + 1, history, sizeof history - sizeof *history);
		history[0] = frame[0];
		float error = frame[1], energy = 1e5f;
		for (int i = 0; i < TAPS; i++) {
			error -= taps[i] * history[i];
			energy += history[i] * history[i];
		}
		if (!(frame[2] & FREEZE))
			for (int i = 0; i < TAPS; i++)
				taps[i] += 0.5f * error / energy * history[i];
		int16_t sout = error > 32767 ? 32767 : error < -32768 ? -32768 : error;
		fwrite(&sout, sizeof sout, 1, stdout);
	}
}
