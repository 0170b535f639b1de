package kernel

// TileRows is how many rows of a [Tiles] run together.
const TileRows = 4

// Tiles is the rows of [Dots], laid out for whole periods of a filter between awkward rates.
//
// Dots loads a vector of taps and one of inputs for every multiply-add, and the taps seldom fit
// the first-level cache. Here zeros pad each group of rows to the same inputs, and two periods
// share the taps. The padding rotates the lanes of a sum, which does not change how they are
// folded. So finite inputs give the bits of Dots.
type Tiles struct {
	path   Path
	taps   []float32 // a vector of each of a group's rows in turn
	starts []int32   // of each group
	pitch  int       // the padded length of a row

	// Margin is how many inputs before the start of a row may be read.
	Margin int
}

// NewTiles returns nil if this path has no such kernel, or if the padding would cost more than is gained.
func NewTiles(rows []float32, width int, starts []int32) *Tiles {
	lanes, groups, spread := vectorLanes(), len(starts)/TileRows, 0
	for g := range groups {
		spread = max(spread, int(starts[g*TileRows+TileRows-1]-starts[g*TileRows]))
	}
	if lanes == 0 || groups == 0 || spread > width {
		return nil
	}
	t := &Tiles{path: active, Margin: (spread + lanes - 1) / lanes * lanes}
	t.pitch = width + t.Margin
	t.taps, t.starts = Aligned(groups*TileRows*t.pitch), make([]int32, groups)
	padded := make([]float32, t.pitch)
	for m := range groups * TileRows {
		g := m / TileRows
		t.starts[g] = starts[g*TileRows+TileRows-1] - int32(t.Margin)
		clear(padded)
		copy(padded[starts[m]-t.starts[g]:], rows[m*width:][:width])
		for k := 0; k < t.pitch; k += lanes {
			copy(t.taps[(g*t.pitch+k)*TileRows+m%TileRows*lanes:][:lanes], padded[k:])
		}
	}
	return t
}

// Usable reports whether there are tiles, and for the path in use.
func (t *Tiles) Usable() bool { return t != nil && t.path == active }

// Size returns how many taps it holds.
func (t *Tiles) Size() int { return len(t.taps) }

// Run is Dots for the groups from first to end, in an even number of periods. dst starts with
// the first group. From one period to the next, outputs are up apart and inputs are down apart.
func (t *Tiles) Run(dst []float32, first, end int, x []float32, origin, periods, up, down int, add bool) {
	starts := t.starts[first:end]
	if !t.Usable() || periods < 2 || periods%2 != 0 || min(up, down) < 0 || (periods-1)*up+len(starts)*TileRows > len(dst) ||
		origin+int(starts[0]) < 0 || origin+(periods-1)*down+int(t.starts[end-1])+t.pitch > len(x) {
		panic("kernel: Run out of range")
	}
	tiled(dst, t.taps[first*TileRows*t.pitch:], x, origin, starts, t.pitch, periods/2, up, down, add)
}
