package audio

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
)

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func wantError(t *testing.T, err error, part string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), part) {
		t.Errorf("got %v, want an error with %q", err, part)
	}
}

func readAll(r *Reader, blockSize int) ([]float32, error) {
	var all []float32
	block := make([]float32, blockSize)
	for {
		n, err := r.Read(block)
		all = append(all, block[:n]...)
		if errors.Is(err, io.EOF) {
			return all, nil
		} else if err != nil {
			return all, err
		}
	}
}

// load returns a file's samples and warnings.
func load(path string) ([]float32, string, error) {
	r, err := Open(path)
	if err != nil {
		return nil, "", err
	}
	defer r.Close()
	samples, err := readAll(r, 10000)
	if err == nil && r.Frames() != int64(len(samples)) {
		err = errors.New("the count from Frames is wrong")
	}
	return samples, strings.Join(r.Warnings(), "\n"), err
}

func loadAs(t *testing.T, name, content string) ([]float32, string, error) {
	t.Helper()
	t.Chdir(t.TempDir())
	must(t, os.WriteFile(name, []byte(content), 0o666))
	return load(name)
}

// le packs fixed-size values, little-endian.
func le(values ...any) string {
	var b []byte
	for _, v := range values {
		b, _ = binary.Append(b, binary.LittleEndian, v)
	}
	return string(b)
}

func chunk(id, body string) string {
	return id + le(uint32(len(body))) + body + "\x00"[:len(body)%2]
}

func riff(chunks ...string) string { return chunk("RIFF", "WAVE"+strings.Join(chunks, "")) }

func fmtChunk(tag, channels uint16, rate uint32, bits uint16) string {
	align := channels * ((bits + 7) / 8)
	return chunk("fmt ", le(tag, channels, rate, rate*uint32(align), align, bits))
}

func streamed(riffSize, dataSize uint32) string {
	return "RIFF" + le(riffSize) + "WAVE" + mono16 + "data" + le(dataSize) + pcm
}

var (
	mono16  = fmtChunk(1, 1, 8000, 16)
	pcm     = le([]int16{16384, -32768, 1, -8192, 0})
	pcmData = chunk("data", pcm)
	pcmWant = []float32{0.5, -1, 1.0 / 32768, -0.25, 0}

	ordinaryFiles = map[string]string{
		"plain":         riff(mono16, pcmData),
		"extra chunks":  riff(chunk("bext", strings.Repeat("x", 603)), mono16, chunk("odd ", "x"), pcmData, chunk("LIST", "INFO more")),
		"forgotten pad": riff(mono16, "odd \x01\x00\x00\x00x", pcmData),
		"ID3v1 tag":     riff(mono16, pcmData) + "TAG" + strings.Repeat("\x00", 125),
		"12 bits":       riff(fmtChunk(1, 1, 8000, 12), pcmData),
		"extensible":    riff(chunk("fmt ", fmtChunk(0xFFFE, 1, 8000, 16)[8:]+le(uint16(22), uint16(16), uint32(4), uint32(1), [12]byte{})), pcmData),
		"RF64": "RF64\xff\xff\xff\xffWAVE" + chunk("ds64", le([]uint64{98, 10, 5}, uint32(0))) + mono16 +
			"data\xff\xff\xff\xff" + pcm + chunk("LIST", "INFOmore"),
		"extensible RIFX": "RIFX\x00\x00\x00\x46WAVEfmt \x00\x00\x00\x28\xff\xfe\x00\x01\x00\x00\x1f\x40\x00\x00\x3e\x80\x00\x02\x00\x10" +
			"\x00\x16\x00\x10\x00\x00\x00\x04\x00\x00\x00\x01" + le([12]byte{}) + "data\x00\x00\x00\x0a\x40\x00\x80\x00\x00\x01\xe0\x00\x00\x00",
		"no lengths":       streamed(0, 0),
		"empty lengths":    streamed(36, 0),
		"only RIFF length": streamed(46, 0),
		"sox pipe":         streamed(0x7FFFF024, 0x7FFFF000),
		"arecord pipe":     streamed(0x80000024, 0x80000000),
		"2 GB":             streamed(0x7FFFFFFF, 0x7FFFFFFF),
		"4 GB":             streamed(0xFFFFFFFF, 0xFFFFFFFF),
		"little-endian AU": "dns." + le([]uint32{24, 10, 3, 8000, 1}) + pcm,
	}
)

func TestOrdinaryFilesReadLikeThePlainOne(t *testing.T) {
	for name, content := range ordinaryFiles {
		got, warnings, err := loadAs(t, "misnamed.al", content)
		if !slices.Equal(got, pcmWant) || warnings != "" || err != nil {
			t.Errorf("%s: got %v, %q, %v", name, got, warnings, err)
		}
		r, err := NewReader(iotest.OneByteReader(strings.NewReader(content)), name)
		must(t, err)
		if got, err := readAll(r, 2); !slices.Equal(got, pcmWant) || err != nil {
			t.Errorf("%s from a pipe: got %v, %v", name, got, err)
		}
	}
}

func TestWarnings(t *testing.T) {
	whole := riff(mono16, pcmData)
	for _, c := range []struct {
		name, content string
		want          []float32
		warning       string
	}{
		{"a.wav", whole[:len(whole)-3], pcmWant[:3], "a.wav: cut off: it holds 3 samples (0.000 s) of the 5"},
		{"a.SLN", pcm[:5], pcmWant[:2], "cut off in the middle of a sample"},
		{"a.wav", streamed(38, 2) + pcm, pcmWant[:1], "18 bytes follow"},
		{"a.wav", riff(fmtChunk(1, 2, 8000, 16), chunk("data", pcm[:4])), []float32{-0.25}, "2 channels mixed down"},
		{"a.wav", riff(fmtChunk(3, 1, 8000, 32), chunk("data", le(float32(-2)))), []float32{-2}, "beyond full scale"},
		{"a.wav", riff(mono16, chunk("data", ""), chunk("LIST", "INFO")), nil, ""},
	} {
		got, warnings, err := loadAs(t, c.name, c.content)
		if !slices.Equal(got, c.want) || !strings.Contains(warnings, c.warning) || err != nil {
			t.Errorf("got %v, %q, %v; want %v, %q", got, warnings, err, c.want, c.warning)
		}
	}
}

func TestRefusals(t *testing.T) {
	late := make([]float32, 20002)
	late[20001] = float32(math.NaN())
	for _, c := range []struct{ name, content, part string }{
		{"a.wav", "", "a.wav: it is empty"},
		{"a.wav", "hello", "not WAV or AU"},
		{"a.wav", riff(pcmData, mono16), "no format chunk"},
		{"a.wav", riff(mono16, strings.Repeat("\x00", 8), pcmData), "damaged at byte 36"},
		{"a.wav", riff(chunk("fmt ", "\x01\x00"), pcmData), "too short"},
		{"a.wav", riff(fmtChunk(1, 0, 8000, 16), pcmData), "0 channels"},
		{"a.wav", riff(fmtChunk(1, 1, 3999, 16), pcmData), "3999 Hz is outside the limits of 4 to 768 kHz"},
		{"a.wav", riff(fmtChunk(1, 1, 768001, 16), pcmData), "768001 Hz"},
		{"a.wav", riff(fmtChunk(1, 1, 8000, 0), pcmData), "0 bits"},
		{"a.wav", riff(chunk("fmt ", fmtChunk(1, 1, 8000, 32)[8:22]+"\x18\x00"), pcmData), "24-bit samples in 4 bytes"},
		{"a.wav", riff(fmtChunk(3, 2, 8000, 32), chunk("data", le(late))), "a.wav: sample 10000 (from 0) of channel 2, at 1.2500 s, is NaN"},
		{"a.wav", riff(fmtChunk(3, 1, 8000, 64), chunk("data", le(0.0, -1e300))), "sample 1 (from 0) of channel 1, at 0.0001 s, is -Inf"},
		{"a.wav", riff(fmtChunk(3, 1, 8000, 32), chunk("data", le(float32(3e38)))), "is 3e+38"},
		{"a.mp3", "ID3\x04", "a.mp3: MP3 is not supported; convert it with: sox a.mp3 -e signed -b 16 a-pcm.wav"},
		{"a.wav", "\xff\xfb\x90\x00", "sox -t mp3 a.wav -e"},
		{"a.m4a", "\x00\x00\x00\x20ftypM4A ", "ffmpeg -i a.m4a a-pcm.wav"},
		{"a.au", "dns." + le([]uint32{8, 10, 3, 8000, 1}), "AU header is damaged"},
	} {
		_, _, err := loadAs(t, c.name, c.content)
		wantError(t, err, c.part)
	}
	whole := riff(mono16, pcmData)
	for n := 3; n < 44; n++ {
		_, err := NewReader(strings.NewReader(whole[:n]), "pipe")
		wantError(t, err, "pipe: it ends inside its header")
	}
	_, err := NewReader(strings.NewReader("OggS"), "pipe")
	wantError(t, err, "pipe it through: sox -t ogg -")
}

func TestSelectChannel(t *testing.T) {
	nan := float32(math.NaN())
	r, err := NewReader(strings.NewReader(riff(fmtChunk(3, 2, 8000, 32), chunk("data", le([]float32{nan, 0.5, 9, -0.5})))), "pipe")
	must(t, err)
	wantError(t, r.SelectChannel(0), "no channel 0")
	wantError(t, r.SelectChannel(3), "no channel 3; it has 2")
	must(t, r.SelectChannel(2))
	if got, err := readAll(r, 1); !slices.Equal(got, []float32{0.5, -0.5}) || err != nil || len(r.Warnings()) > 0 {
		t.Errorf("got %v, %v, %q", got, err, r.Warnings())
	}
}

// A livePipe fails the test where a real pipe would make its reader wait.
type livePipe struct {
	bytes.Buffer
	t *testing.T
}

func (p *livePipe) Read(b []byte) (int, error) {
	if p.Len() == 0 {
		p.t.Fatal("the reader waits for bytes that are yet to be written")
	}
	return p.Buffer.Read(b)
}

func TestPipesDoNotLag(t *testing.T) {
	for _, c := range []Container{WAV, AU} {
		pipe := &livePipe{t: t}
		w, err := NewWriter(pipe, c, Format{8000, 1, S16})
		must(t, err)
		r, err := NewReader(pipe, "pipe")
		must(t, err)
		for _, want := range pcmWant {
			must(t, w.Write([]float32{want}))
			var got [1]float32
			if n, err := r.Read(got[:]); n != 1 || err != nil || got[0] != want {
				t.Errorf("got %d, %v, %v; want %v", n, got, err, want)
			}
		}
	}
}

func TestReadErrorIsNotTheEnd(t *testing.T) {
	r, err := NewReader(io.MultiReader(strings.NewReader(streamed(0, 0)), iotest.ErrReader(errors.New("bad sector"))), "disk")
	must(t, err)
	_, err = readAll(r, 100)
	wantError(t, err, "disk: bad sector")
}

func FuzzReader(f *testing.F) {
	for _, content := range ordinaryFiles {
		f.Add([]byte(content))
	}
	f.Add([]byte(riff(fmtChunk(3, 2, 8000, 32), pcmData)))
	f.Add(append(auHeader(Format{8000, 1, F32}, unknown), pcm...))
	f.Fuzz(func(t *testing.T, data []byte) {
		var samples []float32
		r, err := NewReader(bytes.NewReader(data), "f")
		if err == nil {
			samples, err = readAll(r, 7)
			r.measure(bytes.NewReader(data), int64(len(data)))
			if err == nil && r.Frames() != int64(len(samples)) {
				t.Errorf("read %d samples of %d", len(samples), r.Frames())
			}
		}
		if err != nil && (!strings.HasPrefix(err.Error(), "f: ") || strings.Contains(err.Error(), "\n")) {
			t.Errorf("not one line that names the file: %q", err)
		}
		for _, x := range samples {
			if !(math.Abs(float64(x)) <= maxFloat) {
				t.Fatalf("read %v", x)
			}
		}
	})
}
