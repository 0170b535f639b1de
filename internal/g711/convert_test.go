package g711

import (
	"math"
	"slices"
	"testing"
)

// G.711 3.6 lists the only values that a double conversion changes.
func TestDoubleConversions(t *testing.T) {
	for _, c := range []struct {
		from, to Law
		number   func(code byte) int
		want     []int
	}{
		{ALaw, MuLaw, func(code byte) int { return int(code^0x55)&0x7F + 1 }, []int{26, 28, 30, 32, 45, 47, 63, 80}},
		{MuLaw, ALaw, func(code byte) int { return int(^code & 0x7F) }, []int{0, 2, 4, 6, 8, 10, 12, 14}},
	} {
		for _, sign := range []byte{0, 0x80} {
			var changed []int
			for magnitude := range byte(128) {
				code := sign | magnitude
				there := c.from.Convert(code, c.to)
				if c.to.Convert(there, c.from) != code {
					changed = append(changed, c.number(code))
				}
				var before, after [1]int16
				c.from.Decode(before[:], []byte{code})
				c.to.Decode(after[:], []byte{there})
				if x := float64(before[0]); there&0x80 != sign || math.Abs(x-float64(after[0])) > 8+math.Abs(x)/24 {
					t.Errorf("%d became %d", before[0], after[0])
				}
			}
			if slices.Sort(changed); !slices.Equal(changed, c.want) {
				t.Errorf("changed %v, want %v", changed, c.want)
			}
		}
	}
}
