// speexdsp's canceller as a program for tipring test --canceller. As its manual
// advises, the frame is 20 ms and the preprocessor suppresses the residual echo.
// Its noise suppression, which is no part of a canceller, is set to 0 dB.
// It has no call to freeze it, so that flag is ignored.
#include <speex/speex_echo.h>
#include <speex/speex_preprocess.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

enum { FRAME = 160, TAPS = 256, NLP_OFF = 2 };

int main(void) {
	int rate = 8000, no_db = 0;
	SpeexEchoState *echo = speex_echo_state_init(FRAME, TAPS);
	speex_echo_ctl(echo, SPEEX_ECHO_SET_SAMPLING_RATE, &rate);
	SpeexPreprocessState *nlp = speex_preprocess_state_init(FRAME, rate);
	speex_preprocess_ctl(nlp, SPEEX_PREPROCESS_SET_ECHO_STATE, echo);
	speex_preprocess_ctl(nlp, SPEEX_PREPROCESS_SET_NOISE_SUPPRESS, &no_db);

	// The preprocessor is a frame late, so the linear output is kept as late.
	int16_t frames[FRAME][3] = {{0}}, rin[FRAME], sin[FRAME], linear[FRAME], late[FRAME] = {0}, out[FRAME], flags[FRAME] = {0};
	for (size_t n; (n = fread(frames, sizeof *frames, FRAME, stdin)) > 0; memset(frames, 0, sizeof frames)) {
		for (int i = 0; i < FRAME; i++)
			rin[i] = frames[i][0], sin[i] = frames[i][1];
		speex_echo_cancellation(echo, sin, rin, linear);
		memcpy(out, linear, sizeof out);
		speex_preprocess_run(nlp, out);
		for (int i = 0; i < FRAME; i++) {
			if (flags[i] & NLP_OFF)
				out[i] = late[i];
			late[i] = linear[i], flags[i] = frames[i][2];
		}
		fwrite(out, sizeof *out, n, stdout);
	}
}
