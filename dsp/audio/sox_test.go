package audio

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"

	"github.com/tipring/tipring/internal/needs"
)

// sox runs sox, repeatably and without dither, and returns its two outputs.
func sox(t *testing.T, args string) ([]byte, string) {
	t.Helper()
	cmd := exec.Command(needs.Program(t, "sox", "sox"), strings.Fields("-R -D "+args)...)
	var messages strings.Builder
	cmd.Stderr = &messages
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("sox %s: %v: %s", args, err, &messages)
	}
	return out, messages.String()
}

// wantAsSox holds samples against sox's mono reading of a file, which is good
// to 25 bits, and returns sox's messages.
func wantAsSox(t *testing.T, file string, samples []float32, tolerance float64) string {
	t.Helper()
	raw, messages := sox(t, file+" -t f32 -L -c 1 -")
	want := make([]float32, len(raw)/4)
	_, err := binary.Decode(raw, binary.LittleEndian, want)
	must(t, err)
	if len(samples) != len(want) || len(want) == 0 {
		t.Fatalf("%d samples, but sox reads %d", len(samples), len(want))
	}
	for i, x := range samples {
		if math.Abs(float64(x-want[i])) > tolerance+0x1p-24 {
			t.Fatalf("sample %d is %v, but sox reads %v", i, x, want[i])
		}
	}
	return messages
}

func TestReadsAsSoxReads(t *testing.T) {
	files := []string{"-r 8000 -b 8 a.flac", "-r 44100 -b 16 a.flac", "-r 48000 -b 24 a.flac", "-r 8000 a.al", "-r 8000 a.ul", "-r 8000 a.sln"}
	for _, encoding := range []string{"-b 8", "-b 16", "-b 24", "-b 32", "-e float -b 32", "-e float -b 64", "-e a-law", "-e u-law"} {
		for _, rest := range []string{"a.wav", "-c 3 a.wav", "-c 2 a.au", "-B -t wavpcm a.wav"} {
			files = append(files, "-r 44100 "+encoding+" "+rest)
		}
	}
	for _, file := range files {
		t.Run(file, func(t *testing.T) {
			t.Chdir(t.TempDir())
			sox(t, "-r 44100 -c 3 -n -c 1 "+file+" synth 0.2501 whitenoise sine 440 sine 3000 vol 0.7")
			name := file[strings.LastIndex(file, " ")+1:]
			samples, warnings, err := load(name)
			must(t, err)
			if (warnings != "") != strings.Contains(file, "-c") {
				t.Errorf("warnings: %q", warnings)
			}
			wantAsSox(t, name, samples, 0)
		})
	}
}

func TestSoxReadsWhatIsWritten(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	samples := make([]float32, blockSamples+1)
	for i := range samples {
		samples[i] = 1.9 * (random.Float32() - 0.5)
	}
	// Half of each encoding's largest step.
	for e, tolerance := range map[Encoding]float64{S16: 0x1p-16, S24: 0x1p-24, F32: 0, ALaw: 0x1p-6, MuLaw: 0x1p-6} {
		for c, name := range map[Container]string{WAV: "a.wav", AU: "a.au"} {
			t.Run(e.String()+" "+name, func(t *testing.T) {
				t.Chdir(t.TempDir())
				file, err := os.Create(name)
				must(t, err)
				write(t, file, c, Format{16000, 1, e}, samples)
				must(t, file.Close())
				if messages := wantAsSox(t, name, samples, tolerance); messages != "" {
					t.Errorf("sox says %s", messages)
				}
				if _, messages := sox(t, "-V3 "+name+" -n"); !strings.Contains(messages, "Sample Rate    : 16000") || !strings.Contains(messages, "= 8193 samples") {
					t.Errorf("sox finds another rate or length in the header:\n%s", messages)
				}

				var pipe bytes.Buffer
				write(t, &pipe, c, Format{16000, 1, e}, samples)
				must(t, os.WriteFile(name, pipe.Bytes(), 0o666))
				wantAsSox(t, name, samples, tolerance)
			})
		}
	}
}

func TestTheSuggestedCommandConverts(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs a POSIX shell")
	}
	const base = "-it's $HOME; a `b`"
	for _, file := range []string{"a.ogg", "a.gsm", "a.aiff", "a.caf", "a.w64", "-e ima-adpcm a.wav", "-e ms-adpcm a.wav", "-e gsm a.wav"} {
		t.Run(file, func(t *testing.T) {
			t.Chdir(t.TempDir())
			sox(t, "-n -r 8000 "+file+" synth 0.2 sine 440 vol 0.5")
			ext := extension(file)
			must(t, os.Rename("a"+ext, base+ext))
			_, err := Open(base + ext)
			wantError(t, err, "convert it with: sox ")
			_, command, _ := strings.Cut(err.Error(), "convert it with: ")
			if out, err := exec.Command("sh", "-c", command).CombinedOutput(); err != nil {
				t.Fatalf("%s: %v: %s", command, err, out)
			}
			if samples, _, err := load(base + "-pcm.wav"); len(samples) < 1600 {
				t.Errorf("%s gave %d samples, %v", command, len(samples), err)
			}
		})
	}
}
