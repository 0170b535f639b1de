package audio

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func TestALongWAVBecomesRF64(t *testing.T) {
	samples := make([]float32, 1<<20+1) // more than a block of the move, and odd
	for i := range samples {
		samples[i] = float32(i%251-125) / 128
	}
	for e := S16; e <= MuLaw; e++ {
		store := func(flag int, mostBytes int64) (kind string, heard []float32, lost bool) {
			path := filepath.Join(t.TempDir(), "long.wav")
			file, err := os.OpenFile(path, flag|os.O_CREATE, 0o666)
			must(t, err)
			w, err := NewWriter(file, WAV, Format{8000, 1, e})
			must(t, err)
			w.mostWAVBytes = mostBytes
			must(t, errors.Join(w.Write(samples), w.Close(), file.Close()))
			stored, err := os.ReadFile(path)
			must(t, err)
			r, err := NewReader(bytes.NewReader(stored), path)
			must(t, err)
			heard = make([]float32, len(samples)+9)
			n, err := r.Read(heard)
			if !errors.Is(err, io.EOF) {
				t.Fatal(err)
			}
			return string(stored[:4]), heard[:n], w.LengthLost()
		}
		_, want, _ := store(os.O_RDWR, mostWAVBytes)
		for flag, wantKind := range map[int]string{os.O_RDWR: "RF64", os.O_WRONLY: "RIFF"} {
			if kind, got, lost := store(flag, 1000); kind != wantKind || !slices.Equal(got, want) || lost != (kind == "RIFF") {
				t.Errorf("%v: %s of %d samples, length lost: %v; want %s of %d", e, kind, len(got), lost, wantKind, len(want))
			}
		}
	}
}

func TestRF64StatesMoreThan32Bits(t *testing.T) {
	r, err := NewReader(bytes.NewReader(rf64Header(Format{8000, 1, F32}, 20<<30)), "big")
	must(t, err)
	if r.Frames() != 5<<30 {
		t.Errorf("it states %d frames", r.Frames())
	}
}
