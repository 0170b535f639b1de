//go:build !portaudio && linux

package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tipring/tipring/internal/needs"
)

// privateServer starts a PulseAudio whose only card plays into nothing.
func privateServer(t *testing.T) {
	t.Helper()
	pulseaudio, dir := needs.Program(t, "pulseaudio", "pulseaudio"), t.TempDir()
	t.Chdir(dir)
	socket := filepath.Join(dir, "s")
	for _, name := range []string{"HOME", "XDG_RUNTIME_DIR", "XDG_CONFIG_HOME"} {
		t.Setenv(name, dir)
	}
	t.Setenv("PULSE_SERVER", "unix:"+socket)
	server := exec.CommandContext(t.Context(), pulseaudio, "-n", "--exit-idle-time=-1", "--use-pid-file=no", "--disable-shm",
		"-L", "module-native-protocol-unix auth-anonymous=1 socket="+socket, "-L", "module-null-sink sink_name=card rate=16000 channels=1 norewinds=1")
	must(t, server.Start())
	t.Cleanup(func() { _ = server.Wait() }) // it is killed
	for tries := 0; command(t, "play --list-devices").Run() != nil; tries++ {
		if time.Sleep(20 * time.Millisecond); tries == 500 {
			t.Fatal("the server did not start")
		}
	}
}

func TestPulseAudioPlaysWhatWAVWrites(t *testing.T) {
	privateServer(t)
	heard, err := os.Create("heard.raw")
	must(t, err)
	defer heard.Close()
	recorder := exec.CommandContext(t.Context(), needs.Program(t, "parec", "pulseaudio-utils"), "-d", "card.monitor", "--rate=16000", "--channels=1", "--latency-msec=20")
	recorder.Stdout = heard
	must(t, recorder.Start())
	t.Cleanup(func() { _ = recorder.Wait() }) // it is killed
	for tries := 0; len(contents(t, "heard.raw")) == 0 && tries < 500; tries++ {
		time.Sleep(20 * time.Millisecond)
	}

	const arguments = "play satellite --seconds 1.5"
	if said := start(t, arguments).expect(t, 0); !strings.Contains(said, "Null Output at 16000 Hz") || !strings.Contains(said, "Played 1.5 s") {
		t.Errorf("said %q", said)
	}
	succeed(t, arguments+" --rate 16000 --wav written.wav")
	_, written, _ := bytes.Cut(contents(t, "written.wav"), []byte("data"))
	// A busy machine may leave a gap, so the sound is sought in pieces of 20 ms.
	played, pieces, found := contents(t, "heard.raw"), 0, 0
	for piece := range slices.Chunk(written[4:], 640) {
		if pieces++; bytes.Contains(played, piece) {
			found++
		}
	}
	if pieces != 75 || found < 68 {
		t.Errorf("%d of %d pieces were heard", found, pieces)
	}

	if said := start(t, "play satellite --seconds 0.3 --mic mouth").expect(t, 0); !strings.Contains(said, "Played 0.3 s") {
		t.Errorf("with a microphone, said %q", said)
	}
}

func TestPulseAudioWithNoServerSaysOneLine(t *testing.T) {
	t.Setenv("PULSE_SERVER", "unix:"+filepath.Join(t.TempDir(), "absent"))
	for _, arguments := range []string{"play satellite", "play --list-devices"} {
		said := start(t, arguments).expect(t, 2)
		if !strings.HasPrefix(said, "tipring: no sound server") || !strings.Contains(said, "--wav") || strings.Count(said, "\n") != 1 {
			t.Errorf("%s says %q", arguments, said)
		}
	}
}
