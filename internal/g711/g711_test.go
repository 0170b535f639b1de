package g711

import (
	"crypto/sha256"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tipring/tipring/internal/kernel/kerneltest"
	"github.com/zaf/g711"
)

// The SHA-256 digests of the ITU-T reference codes for the ramp −32768…32767.
var rampDigests = map[Law]string{
	ALaw:  "38488f6fd710f4686360edc4d38639f96c491595ef93f8eb8d62d5e07ca6ce7b",
	MuLaw: "90c29de505fb68e766118303bd552a16005dcf810873698bee1d8f3b247ce28c",
}

var negativeZero = math.Float32frombits(1 << 31)

func eachLaw(t *testing.T, test func(t *testing.T, l Law)) {
	kerneltest.EachPath(t, func(t *testing.T) {
		t.Run("A", func(t *testing.T) { test(t, ALaw) })
		t.Run("mu", func(t *testing.T) { test(t, MuLaw) })
	})
}

func sameBits(a, b float32) bool { return math.Float32bits(a) == math.Float32bits(b) }

func TestRampMatchesTheITUVectors(t *testing.T) {
	eachLaw(t, func(t *testing.T, l Law) {
		ramp, floats, codes := make([]int16, 1<<16), make([]float32, 1<<16), make([]byte, 1<<16)
		check := func(what string) {
			if got := fmt.Sprintf("%x", sha256.Sum256(codes)); got != rampDigests[l] {
				t.Errorf("%s: digest %s", what, got)
			}
			clear(codes)
		}
		for i := range ramp {
			ramp[i] = int16(i - 32768)
		}
		l.Encode(codes, ramp)
		check("integers")

		for i, x := range ramp {
			floats[i] = float32(x) / 32768
		}
		l.EncodeFloat(codes, floats)
		check("the least float of each integer")

		for i, x := range ramp {
			floats[i] = math.Nextafter32((float32(x)+1)/32768, -1)
		}
		l.EncodeFloat(codes, floats)
		check("the greatest float of each integer")
	})
}

func TestEveryCodeDecodesAndSurvives(t *testing.T) {
	eachLaw(t, func(t *testing.T, l Law) {
		codes, again, values, floats := make([]byte, 256), make([]byte, 256), make([]int16, 256), make([]float32, 256)
		for c := range codes {
			codes[c] = byte(c)
		}
		l.Decode(values, codes)
		l.DecodeFloat(floats, codes)
		l.EncodeFloat(again, floats)
		for _, c := range codes {
			want := map[Law]int16{ALaw: g711.DecodeAlawFrame(c), MuLaw: g711.DecodeUlawFrame(c)}[l]
			if values[c] != want || floats[c]*32768 != float32(want) || again[c] != c {
				t.Errorf("code %#x: %d, %g and back to %#x; want %d", c, values[c], floats[c]*32768, again[c], want)
			}
		}
	})
}

func TestEdgesOfTheFloats(t *testing.T) {
	eachLaw(t, func(t *testing.T, l Law) {
		for _, c := range []struct {
			x     float32
			codes [2]byte
		}{
			{0, [2]byte{0xD5, 0xFF}},
			{negativeZero, [2]byte{0xD5, 0x7F}},
			{1e-45, [2]byte{0xD5, 0xFF}},
			{-1e-45, [2]byte{0x55, 0x7F}},
			{1, [2]byte{0xAA, 0x80}},
			{-1, [2]byte{0x2A, 0x00}},
			{1e30, [2]byte{0xAA, 0x80}},
			{float32(math.Inf(-1)), [2]byte{0x2A, 0x00}},
			{math.Float32frombits(0x7FC00000), [2]byte{0xAA, 0x80}},
			{math.Float32frombits(0xFFFFFFFF), [2]byte{0x2A, 0x00}},
		} {
			codes := make([]byte, 17) // a vector and a tail
			l.EncodeFloat(codes, slices.Repeat([]float32{c.x}, 17))
			if codes[0] != c.codes[l] || codes[16] != c.codes[l] {
				t.Errorf("%g: codes %#x and %#x, want %#x", c.x, codes[0], codes[16], c.codes[l])
			}
		}
	})
}

func TestQuantiseIsEncodeThenDecode(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	x := []float32{negativeZero}
	for i := -33000; i <= 33000; i++ {
		edge := float32(i) / 32768
		x = append(x, edge, math.Nextafter32(edge, -2), math.Nextafter32(edge, 2), math.Float32frombits(r.Uint32()))
	}
	eachLaw(t, func(t *testing.T, l Law) {
		codes, want, got := make([]byte, len(x)), make([]float32, len(x)), slices.Clone(x)
		l.EncodeFloat(codes, x)
		l.DecodeFloat(want, codes)
		l.Quantise(got, got)
		for i := range x {
			if !sameBits(got[i], want[i]) {
				t.Fatalf("%g: got %g, want %g", x[i], got[i], want[i])
			}
		}
	})
}

// checkBlocks compares a conversion, at every length and alignment, with the
// same one done a sample at a time, which is by table.
func checkBlocks[D byte | int16 | float32, S any](t *testing.T, convert func([]D, []S), random func() S) {
	t.Helper()
	src := make([]S, 140)
	for offset := range 32 {
		for i := range src {
			src[i] = random()
		}
		for n := range 100 {
			got, want := slices.Repeat([]D{99}, 170), slices.Repeat([]D{99}, 170)
			convert(got[31-offset:], src[offset:offset+n])
			for i := range n {
				convert(want[31-offset+i:], src[offset+i:][:1])
			}
			if !slices.Equal(got, want) {
				t.Fatalf("%T, %d samples at offset %d: got %v, want %v", convert, n, offset, got, want)
			}
		}
	}
	dst := make([]D, len(src))
	if n := testing.AllocsPerRun(5, func() { convert(dst, src) }); n != 0 {
		t.Errorf("%T: %g allocations", convert, n)
	}
}

func TestKernelsMatchTheTables(t *testing.T) {
	eachLaw(t, func(t *testing.T, l Law) {
		r := rand.New(rand.NewPCG(2, 2))
		float := func() float32 { return float32(math.Ldexp(r.NormFloat64(), -r.IntN(16))) }
		checkBlocks(t, l.Encode, func() int16 { return int16(r.Uint32()) >> r.IntN(12) })
		checkBlocks(t, l.Decode, func() byte { return byte(r.Uint32()) })
		checkBlocks(t, l.EncodeFloat, float)
		checkBlocks(t, l.Quantise, float)
	})
}
