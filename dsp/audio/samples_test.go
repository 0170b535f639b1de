package audio

import (
	"encoding/binary"
	"math"
	"testing"

	"github.com/tipring/tipring/internal/kernel/kerneltest"
)

func TestEverySixteenBitValueAndEveryTie(t *testing.T) {
	x := []float32{3e38, -3e38, 1e6, -1e6, 70000, -70000, 1e-40, -1e-40}
	for quarters := -4 * 32770; quarters < 4*32770; quarters++ {
		x = append(x, float32(quarters)*0x1p-17)
	}
	kerneltest.EachPath(t, func(t *testing.T) {
		raw, back := make([]byte, 2*len(x)), make([]float32, len(x))
		S16.encode(raw, x)
		S16.decode(back, raw)
		for i, sample := range x {
			want := min(max(math.RoundToEven(32768*float64(sample)), math.MinInt16), math.MaxInt16)
			if got := int16(binary.LittleEndian.Uint16(raw[2*i:])); float64(got) != want || float64(back[i]) != want/32768 {
				t.Fatalf("%g is written as %d and read as %g; want %g", sample, got, 32768*back[i], want)
			}
		}
	})
}
