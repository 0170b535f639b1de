// WebRTC's canceller (AEC, from webrtc-audio-processing 0.3) as a program for tipring
// test --canceller. As audio_processing.h advises, it takes 10 ms at a time, with the
// high-pass filter on and the stream's delay given. It has no call to freeze it or to
// turn its suppressor off, so both flags are ignored.
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <webrtc/modules/audio_processing/include/audio_processing.h>
#include <webrtc/modules/interface/module_common_types.h>

int main() {
	const int frame = 80;
	webrtc::AudioProcessing *apm = webrtc::AudioProcessing::Create();
	const auto mono = webrtc::AudioProcessing::kMono;
	apm->Initialize(8000, 8000, 8000, mono, mono, mono);
	apm->high_pass_filter()->Enable(true);
	apm->echo_cancellation()->enable_drift_compensation(false);
	apm->echo_cancellation()->Enable(true);

	webrtc::AudioFrame rin, sin;
	for (webrtc::AudioFrame *f : {&rin, &sin})
		f->sample_rate_hz_ = 8000, f->num_channels_ = 1, f->samples_per_channel_ = frame;
	int16_t frames[frame][3] = {};
	for (size_t n; (n = fread(frames, sizeof *frames, frame, stdin)) > 0; memset(frames, 0, sizeof frames)) {
		for (int i = 0; i < frame; i++)
			rin.data_[i] = frames[i][0], sin.data_[i] = frames[i][1];
		int error = apm->ProcessReverseStream(&rin);
		apm->set_stream_delay_ms(0);
		if (error || (error = apm->ProcessStream(&sin))) {
			fprintf(stderr, "the audio processing module gave error %d\n", error);
			return 1;
		}
		fwrite(sin.data_, sizeof *sin.data_, n, stdout);
	}
}
