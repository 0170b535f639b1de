package main

import (
	"math"
	"slices"
	"testing"
)

func TestPlaySatelliteReturnsTheLastWord(t *testing.T) {
	t.Chdir(t.TempDir())
	succeed(t, "play satellite --rate 8000 --wav echo.wav")
	succeed(t, "play local-call --rate 8000 --wav plain.wav")
	// end returns when the last sound is over, and when the file is.
	end := func(path string) (sound, file float64) {
		r, err := readRecording(path)
		must(t, err)
		slices.Reverse(r.Samples)
		quiet := slices.IndexFunc(r.Samples, func(x float32) bool { return x > 0.005 })
		return float64(len(r.Samples)-quiet) / 8000, float64(len(r.Samples)) / 8000
	}
	spoken, _ := end("plain.wav")
	if echo, file := end("echo.wav"); math.Abs(echo-spoken-0.54) > 0.1 || file-echo < 0.3 {
		t.Errorf("the talk ends at %.2f s, its echo at %.2f s and the file at %.2f s", spoken, echo, file)
	}
}

func TestPlayHoldsASingingLoopToTheCeiling(t *testing.T) {
	t.Chdir(t.TempDir())
	succeed(t, "play singing --listen pcm --gain 20 --wav howl.wav")
	r, err := readRecording("howl.wav")
	must(t, err)
	if peak := max(slices.Max(r.Samples), -slices.Min(r.Samples)); peak < 0.25 || peak > 0.2512 {
		t.Errorf("the peak is %g, want -12 dBFS", peak)
	}
}
