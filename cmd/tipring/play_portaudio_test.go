//go:build portaudio && linux

package main

import (
	"bytes"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/tipring/tipring/cmd/tipring/internal/playback"
)

// fileCard takes what is played as fast as it comes, and puts it in played.raw.
const fileCard = `pcm.default { type file; slave.pcm { type null }; file "played.raw"; format "raw" }`

// useALSA replaces all of ALSA's configuration, which hides any real card.
func useALSA(t *testing.T, config string) {
	t.Helper()
	dir := t.TempDir()
	t.Chdir(dir)
	must(t, os.WriteFile("alsa.conf", []byte(config+"\n"), 0o600))
	t.Setenv("ALSA_CONFIG_PATH", filepath.Join(dir, "alsa.conf"))
}

func TestPortAudioPlaysWhatWAVWrites(t *testing.T) {
	for _, arguments := range []string{
		"play satellite",
		"play singing --listen far.pcm --rate 48000 --seconds 3",
	} {
		useALSA(t, fileCard)
		said := start(t, arguments).expect(t, 0)
		if !strings.Contains(said, "underruns: 0.") || strings.Contains(said, "ALSA") {
			t.Errorf("%s says %q", arguments, said)
		}
		succeed(t, arguments+" --wav written.wav")
		_, written, _ := bytes.Cut(contents(t, "written.wav"), []byte("data"))
		// PortAudio primes the card with silence, and is given more while it stops.
		played, want := bytes.Trim(contents(t, "played.raw"), "\x00"), bytes.Trim(written[4:], "\x00")
		if len(want) < 200000 || !bytes.Equal(played, want) {
			t.Errorf("%s: the %d bytes played are not the %d written", arguments, len(played), len(want))
		}
	}
}

func TestPortAudioWithNoCardSaysOneLine(t *testing.T) {
	useALSA(t, "pcm.default { type hw; card 31 }")
	for _, arguments := range []string{"play satellite", "play --list-devices"} {
		said := start(t, arguments).expect(t, 2)
		if !strings.HasPrefix(said, "tipring: no sound card") || strings.Count(said, "\n") != 1 {
			t.Errorf("%s says %q", arguments, said)
		}
	}
}

func TestPortAudioListsDevices(t *testing.T) {
	useALSA(t, fileCard)
	p := start(t, "play --list-devices --json")
	var list struct{ Devices []playback.Device }
	must(t, json.NewDecoder(p.stdout).Decode(&list))
	if said := p.expect(t, 0); said != "" || len(list.Devices) != 1 || !list.Devices[0].DefaultOutput {
		t.Errorf("listed %+v and said %q", list, said)
	}
	if said := start(t, "play --device nothing").expect(t, 2); !strings.Contains(said, "--list-devices") {
		t.Errorf("an unknown device gives %q", said)
	}
}

func TestPortAudioTakesAMicrophone(t *testing.T) {
	useALSA(t, "pcm.default { type null }")
	for _, point := range []string{"mouth", "far.pcm"} {
		if said := start(t, "play satellite --seconds 0.3 --mic "+point).expect(t, 0); !strings.Contains(said, "Played 0.3 s") {
			t.Errorf("%s: said %q", point, said)
		}
	}
}

// The card here is a FIFO, so the test knows what has been played.
func TestPortAudioSurvivesAnUnderrunAndStopsOnCtrlC(t *testing.T) {
	useALSA(t, fileCard)
	must(t, syscall.Mkfifo("played.raw", 0o600))
	card, err := os.OpenFile("played.raw", os.O_RDWR, 0)
	must(t, err)
	defer card.Close()

	p := start(t, "play --in pcm=- --listen line")
	in, burst := p.feed(t), make([]float32, 1600)
	for i := range burst {
		burst[i] = float32(i%8) / 50
	}
	played, silence := make([]byte, 4096), make([]byte, 4096)
	for range 2 {
		must(t, in.Write(burst))
		for _, silent := range []bool{false, true} {
			for {
				_, err := io.ReadFull(card, played)
				must(t, err)
				if bytes.Equal(played, silence) == silent {
					break
				}
			}
		}
	}
	go func() { _, _ = io.Copy(io.Discard, card) }()
	must(t, p.Process.Signal(os.Interrupt))
	if said := p.expect(t, 0); !strings.Contains(said, "Played 0.") || strings.Contains(said, "underruns: 0") {
		t.Errorf("said %q", said)
	}
}
