package audio

import (
	"bytes"
	"encoding/binary"
	"io"
	"math"
	"os"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func write(tb testing.TB, out io.Writer, c Container, f Format, samples []float32) *Writer {
	tb.Helper()
	w, err := NewWriter(out, c, f)
	must(tb, err)
	must(tb, w.Write(samples))
	must(tb, w.Close())
	return w
}

func TestEveryCodeWritesBackExactly(t *testing.T) {
	var codes []byte
	for i := range 1 << 16 {
		codes = binary.LittleEndian.AppendUint16(codes, uint16(i))
	}
	for _, name := range []string{"a.al", "a.UL", "a.sln16"} {
		samples, _, err := loadAs(t, name, string(codes))
		must(t, err)
		c, f, err := ContainerFor(name)
		must(t, err)
		var out bytes.Buffer
		if w := write(t, &out, c, f, samples); !bytes.Equal(out.Bytes(), codes) || w.Clipped() != 0 {
			t.Errorf("%s changed, or clipped %d times", name, w.Clipped())
		}
	}
}

func TestRoundingAndClipping(t *testing.T) {
	const step = 1.0 / 32768
	samples := []float32{0.4 * step, 0.6 * step, -0.4 * step, -0.6 * step, 1, -1, 1.01, -1e30}
	var out bytes.Buffer
	w := write(t, &out, Raw, Format{8000, 1, S16}, samples)
	if want := le([]int16{0, 1, 0, -1, 32767, -32768, 32767, -32768}); out.String() != want || w.Clipped() != 2 {
		t.Errorf("wrote % x and clipped %d; want % x and 2", out.Bytes(), w.Clipped(), want)
	}
	out.Reset()
	if w := write(t, &out, Raw, Format{8000, 1, F32}, samples); out.String() != le(samples) || w.Clipped() != 0 {
		t.Errorf("f32 changed, or clipped %d times", w.Clipped())
	}
}

func TestWriterRefusals(t *testing.T) {
	for f, part := range map[Format]string{{8000, 2, S16}: "2 channels", {8000, 1, U8}: "u8", {8000, 1, 0}: "use s16", {100, 1, S16}: "100 Hz"} {
		_, err := NewWriter(io.Discard, WAV, f)
		wantError(t, err, part)
	}
	w, err := NewWriter(io.Discard, WAV, Format{8000, 1, F32})
	must(t, err)
	wantError(t, w.Write([]float32{0, float32(math.NaN())}), "sample 1 (from 0): it is NaN")
	wantError(t, w.Close(), "NaN")
}

func TestLengthIsPatchedOnlyWhereSeekingWorks(t *testing.T) {
	t.Chdir(t.TempDir())
	for flag, want := range map[int]string{0: riff(mono16, pcmData), os.O_APPEND: streamed(0x7FFFF024, 0x7FFFF000)} {
		file, err := os.OpenFile("a", os.O_WRONLY|os.O_CREATE|os.O_TRUNC|flag, 0o666)
		must(t, err)
		_, err = file.WriteString("before")
		must(t, err)
		write(t, file, WAV, Format{8000, 1, S16}, pcmWant)
		_, err = file.WriteString("after")
		must(t, err)
		must(t, file.Close())
		if got, err := os.ReadFile("a"); string(got) != "before"+want+"after" {
			t.Errorf("flag %#x: got %q, %v", flag, got, err)
		}
	}
}

func TestLengthsPast4GBDoNotWrap(t *testing.T) {
	f := Format{8000, 1, S16}
	for size, want := range map[int64]int64{3 << 30: 3 << 29, 1<<32 + 2: -1, 5 << 30: -1} {
		for _, header := range [][]byte{wavHeader(f, size), auHeader(f, size)} {
			r, err := NewReader(bytes.NewReader(header), "big")
			must(t, err)
			if r.Frames() != want {
				t.Errorf("%s of %d bytes states %d frames, want %d", header[:4], size, r.Frames(), want)
			}
		}
	}
}

func TestBlocksDoNotAllocate(t *testing.T) {
	block := make([]float32, 160)
	for e := S16; e <= MuLaw; e++ {
		for _, c := range []Container{WAV, AU} {
			pipe := bytes.NewBuffer(make([]byte, 0, 4096))
			w, err := NewWriter(pipe, c, Format{8000, 1, e})
			must(t, err)
			r, err := NewReader(pipe, "pipe")
			must(t, err)
			if n := testing.AllocsPerRun(20, func() {
				must(t, w.Write(block))
				_, err := r.Read(block)
				must(t, err)
			}); n != 0 {
				t.Errorf("%v allocates %v times a block", e, n)
			}
		}
	}
}

func TestNames(t *testing.T) {
	for path, want := range map[string]Container{"a.WAV": WAV, "-": WAV, os.DevNull: WAV, "a.b.au": AU, "a.Al": Raw} {
		if got, _, err := ContainerFor(path); got != want || err != nil {
			t.Errorf("ContainerFor(%q) = %v, %v", path, got, err)
		}
	}
	_, _, err := ContainerFor("a.mp3")
	wantError(t, err, "a.mp3: unknown kind of audio file; end its name in .wav, .au, .al, .ul or .sln")
	var got []Encoding
	for _, name := range []string{"s16", "S24", "f32", "A-law", "ulaw", "mulaw", "µ-law"} {
		e, err := ParseEncoding(name)
		must(t, err)
		got = append(got, e)
	}
	if !slices.Equal(got, []Encoding{S16, S24, F32, ALaw, MuLaw, MuLaw, MuLaw}) {
		t.Errorf("parsed %v", got)
	}
	_, err = ParseEncoding("u8")
	wantError(t, err, "use s16, s24, f32, alaw or ulaw")
}

func TestQuantiseRoundsToNearest(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x := rapid.OneOf(rapid.Float32Range(-1.1, 1.1), rapid.Float32()).Draw(t, "x")
		for _, fullScale := range []float64{1 << 15, 1 << 23} {
			want := max(-fullScale, min(math.RoundToEven(float64(x)*fullScale), fullScale-1))
			if got := quantise(x, int32(fullScale)); float64(got) != want {
				t.Fatalf("quantise(%v, %v) = %d, want %v", x, fullScale, got, want)
			}
		}
	})
}
