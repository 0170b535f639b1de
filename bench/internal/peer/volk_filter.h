#include <string.h>
#include <volk/volk.h>

// VOLK has no filter, so this is the usual loop over its dot product. The line
// holds taps-1 samples of history and a block.
static inline void volk_filter(float *y, const float *x, int n, int block, float *line,
		const float *rows, int taps, int up, int down) {
	int whole = down / up, part = down % up;
	for (int i = 0; i < n; i += block) {
		memcpy(line + taps - 1, x + i, block * sizeof *x);
		for (int at = 0, phase = 0; at < block;) {
			volk_32f_x2_dot_prod_32f_u(y++, line + at, rows + phase * taps, taps);
			at += whole;
			if ((phase += part) >= up) {
				phase -= up;
				at++;
			}
		}
		memmove(line, line + block, (taps - 1) * sizeof *x);
	}
}
