package kernel_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tipring/tipring/internal/kernel"
	"github.com/tipring/tipring/internal/kernel/kerneltest"
)

// uniform returns n random samples that start offset samples into a cache line.
func uniform(r *rand.Rand, n, offset int) []float32 {
	x := kernel.Aligned(offset + n)[offset:]
	for i := range x {
		x[i] = 2*r.Float32() - 1
	}
	return x
}

func sameBits(a, b float32) bool { return math.Float32bits(a) == math.Float32bits(b) }

// checkSums compares a filter kernel with a float64 loop, with its twin and,
// bit for bit, with Filter taking one output at a time. The n outputs lie at
// the front of dst, and the rest must not change.
func checkSums(t *testing.T, dst []float32, n int, add bool, run func(dst []float32), operands func(m int) (taps, x []float32)) {
	t.Helper()
	before, twin, single := slices.Clone(dst), slices.Clone(dst), slices.Clone(dst)
	run(dst[:n])
	kernel.With(kernel.Go, func() { run(twin[:n]) })
	if !slices.Equal(dst[n:], before[n:]) {
		t.Fatalf("%d outputs: wrote beyond them", n)
	}
	for m, got := range dst[:n] {
		taps, x := operands(m)
		var want float64
		if add {
			want = float64(before[m])
		}
		for k, h := range taps {
			want += float64(h) * float64(x[k])
		}
		kernel.Filter(single[m:m+1], taps, x, 1, add)
		tolerance := 0x1p-23 * float64(len(taps))
		if !(math.Abs(float64(got)-want) <= tolerance && math.Abs(float64(got-twin[m])) <= tolerance && sameBits(got, single[m])) {
			t.Fatalf("%d taps, output %d of %d: got %g; float64 %g, twin %g, alone %g", len(taps), m, n, got, want, twin[m], single[m])
		}
	}
}

func TestFilter(t *testing.T) {
	kerneltest.EachPath(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(1, 1))
		check := func(n, width, stride, offset int) {
			taps, x, add := uniform(r, width, r.IntN(16)), uniform(r, max(n-1, 0)*stride+width, offset), r.IntN(2) == 0
			checkSums(t, uniform(r, n+16, r.IntN(16)), n, add,
				func(dst []float32) { kernel.Filter(dst, taps, x, stride, add) },
				func(m int) ([]float32, []float32) { return taps, x[m*stride:] })
		}
		for offset := range 16 {
			for n := range 180 {
				check(n, 32, 1, offset)
			}
			for n := range 20 {
				for _, stride := range []int{0, 2, 3, 32, 441} {
					check(n, 48, stride, offset)
				}
			}
		}
		// Every size of tile, leaving its unrolled loop at every step.
		for n := 16; n <= 21*16; n += 16 {
			for width := 16; width <= 21*16; width += 16 {
				check(n+r.IntN(16), width, 1, r.IntN(16))
			}
		}
	})
}

func TestDots(t *testing.T) {
	kerneltest.EachPath(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(2, 2))
		for offset := range 16 {
			for n := range 12 {
				for width := 16; width <= 96; width += 16 {
					starts := make([]int32, n)
					for m := range starts {
						starts[m] = 5 + r.Int32N(40)
					}
					slices.Sort(starts)
					rows, x, add := uniform(r, n*width, r.IntN(16)), uniform(r, 40+width, offset), r.IntN(2) == 0
					checkSums(t, uniform(r, n+16, r.IntN(16)), n, add,
						func(dst []float32) { kernel.Dots(dst, rows, width, x, -5, starts, add) },
						func(m int) ([]float32, []float32) { return rows[m*width:][:width], x[starts[m]-5:] })
				}
			}
		}
	})
}

func TestTilesGiveTheBitsOfDots(t *testing.T) {
	kerneltest.EachPath(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(8, 8))
		for range 300 {
			up, down, width, periods, add := 4*(1+r.IntN(6)), 1+r.IntN(40), 32+16*r.IntN(5), 2+2*r.IntN(3), r.IntN(2) == 0
			starts := make([]int32, up)
			for m := range starts {
				starts[m] = int32(m * down / up)
			}
			rows := uniform(r, up*width, 0)
			tiles := kernel.NewTiles(rows, width, starts)
			if has := kernel.Active() >= kernel.AVX2; has != tiles.Usable() {
				t.Fatalf("tiles are usable: %t", !has)
			} else if !has {
				return
			}
			x, got := uniform(r, tiles.Margin+periods*down+width, r.IntN(16)), uniform(r, periods*up+16, r.IntN(16))
			want := slices.Clone(got)
			for p := range periods {
				kernel.Dots(want[p*up:][:up], rows, width, x, tiles.Margin+p*down, starts, add)
			}
			if tiles.Run(got, 0, up/kernel.TileRows, x, tiles.Margin, periods, up, down, add); !slices.EqualFunc(got, want, sameBits) {
				t.Fatalf("%d periods of %d from %d, with %d taps: got %g, want %g", periods, up, down, width, got, want)
			}
		}
	})
}

func TestInterleave(t *testing.T) {
	kerneltest.EachPath(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(5, 5))
		columns := make([]kernel.Column, 0, kernel.MostColumns)
		for range kernel.MostColumns {
			columns = append(columns, kernel.Column(uniform(r, kernel.ColumnLength, 0)))
			for rows := 1; rows <= kernel.ColumnLength; rows++ {
				for _, add := range []bool{false, true} {
					stride := len(columns) + r.IntN(3)
					got := uniform(r, rows*stride+16, rows%16)
					want := slices.Clone(got)
					for i := range rows * stride {
						if c := i % stride; c < len(columns) && add {
							want[i] += columns[c][i/stride]
						} else if c < len(columns) {
							want[i] = columns[c][i/stride]
						}
					}
					if kernel.Interleave(got, stride, columns, rows, add); !slices.Equal(got, want) {
						t.Fatalf("%d columns of %d at stride %d, add %t: got %g, want %g", len(columns), rows, stride, add, got, want)
					}
				}
			}
		}
	})
}

func TestFlush(t *testing.T) {
	kept := []float32{0x1p-40, -0x1p-40, 1, -3e38, float32(math.Inf(1)), float32(math.NaN())}
	lost := []float32{math.Nextafter32(0x1p-40, 0), -0x1p-41, 1e-40, -1e-45, math.Float32frombits(1 << 31)}
	kerneltest.EachPath(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(3, 3))
		for offset := range 16 {
			for n := range 70 {
				src, dst := uniform(r, n, offset), uniform(r, n+16, r.IntN(16))
				want := slices.Clone(dst)
				for i := range src {
					src[i], want[i] = lost[r.IntN(len(lost))], 0
					if r.IntN(2) == 0 {
						src[i] = kept[r.IntN(len(kept))]
						want[i] = src[i]
					}
				}
				if kernel.Flush(dst, src); !slices.EqualFunc(dst, want, sameBits) {
					t.Fatalf("Flush(%g) = %g, want %g", src, dst, want)
				}
			}
		}
	})
}

func TestGaussianMatchesItsTwin(t *testing.T) {
	kerneltest.EachPath(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(4, 4))
		for offset := range 16 {
			for _, blocks := range []int{0, 1, 2, 3, 500} {
				var state kernel.Random
				for i := range 4 * kernel.Lanes {
					state[i%4][i/4] = r.Uint32()
				}
				// A generator's first draw is its last word, rotated, when its
				// first word is zero. These are the two ends of the range.
				state[0][offset], state[3][offset] = 0, 0
				state[0][15-offset], state[3][15-offset] = 0, math.MaxUint32

				n := blocks * kernel.GaussianBlock
				got := uniform(r, n+16, offset)
				want, twinState := slices.Clone(got), state
				kernel.Gaussian(got[:n], &state, 0.5)
				kernel.With(kernel.Go, func() { kernel.Gaussian(want[:n], &twinState, 0.5) })
				if state != twinState {
					t.Fatalf("%d blocks: the generators differ", blocks)
				}
				for i := range got {
					if !(math.Abs(float64(got[i]-want[i])) <= 1e-6) {
						t.Fatalf("%d blocks, sample %d: got %g, twin %g", blocks, i, got[i], want[i])
					}
				}
			}
		}
	})
}

func TestGaussianReachesItsStatedTail(t *testing.T) {
	kerneltest.EachPath(t, func(t *testing.T) {
		var state kernel.Random
		state[1][0] = 1 // the first draw is zero
		z := make([]float32, kernel.GaussianBlock)
		kernel.Gaussian(z, &state, 1)
		if radius := math.Hypot(float64(z[0]), float64(z[kernel.Lanes])); !(math.Abs(radius-6.5555) < 1e-3) {
			t.Errorf("the largest radius is %g, want √(62·ln 2)", radius)
		}
	})
}

func TestBoundsAreChecked(t *testing.T) {
	x := make([]float32, 64)
	for name, call := range map[string]func(){
		"short input":     func() { kernel.Filter(x[:18], x[:16], x[:32], 1, false) },
		"ragged taps":     func() { kernel.Filter(x[:1], x[:17], x, 1, false) },
		"few rows":        func() { kernel.Dots(x[:2], x[:31], 16, x, 0, []int32{0, 0}, false) },
		"before x":        func() { kernel.Dots(x[:1], x, 16, x, -1, []int32{0}, false) },
		"beyond x":        func() { kernel.Dots(x[:2], x, 16, x, 1, []int32{0, 48}, false) },
		"part of a block": func() { kernel.Gaussian(x[:33], new(kernel.Random), 1) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("no panic")
				}
			}()
			call()
		})
	}
}
