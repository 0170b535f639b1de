//go:build !portaudio

package main

import (
	"strings"
	"testing"
)

func TestABuildWithoutSoundSaysHowToGetIt(t *testing.T) {
	for _, arguments := range []string{"play satellite", "play --list-devices"} {
		said := start(t, arguments).expect(t, 2)
		if !strings.Contains(said, "make build") || !strings.Contains(said, "--wav") || strings.Count(said, "\n") != 1 {
			t.Errorf("%s says %q", arguments, said)
		}
	}
}
