//go:build !amd64

package kernel

func dots(dst, rows []float32, width int, x []float32, origin int, starts []int32, add bool) {
	dotsSingly(dst, rows, width, x, origin, starts, add)
}

func biquads(samples []float64, b *Biquads) { biquadsGo(samples, b) }

func biquadsStep(x float64, b *Biquads) float64 { return biquadsStepGo(x, b) }

func bands(samples [][BandCount]complex64, b *Bands) { bandsGo(samples, b) }

func transformParts(dst []Part, realAt int, older, newer []float32, newerStep int) {
	for i := range dst {
		transformPartGo(dst[i][realAt:], dst[i][PartLength-realAt:], older[i*PartLength:], newer[i*newerStep:])
	}
}

func convolveParts(dst *[PartLength]float32, taps, inputs []Part, oldest int) {
	convolvePartsGo(dst, taps, inputs, oldest)
}

// These have no vector versions here, and leave every sample to their callers.

func interleave([]float32, int, []Column, int, bool) int { return 0 }

func fromPCM16([]float32, []byte) int { return 0 }
func toPCM16([]byte, []float32) int   { return 0 }

func widen([]float64, []float32) int  { return 0 }
func narrow([]float32, []float64) int { return 0 }

func addProducts(_, _, _ []float32) int               { return 0 }
func slideParts([]float32, []Part, []Part) int        { return 0 }
func deal([]Part, []float32) int                      { return 0 }
func addWeighted(_, _, _ []float32, _, _ float32) int { return 0 }
func unzip(_, _, _ []float32) int                     { return 0 }
func zip(_, _, _ []float32) int                       { return 0 }

func radix4(_, _ *Split, _, _ int, _ []float32) bool { return false }
func radix8(_, _ *Split, _ int) bool                 { return false }
func transpose(_, _, _ *Split, _ int) bool           { return false }
func untangle(_, _, _ *Split, _ int, _ float32) bool { return false }

func startAhead(*float32, []float32, []float32) bool { return false }
func finishAhead(_, _, _ *float32, _, _ int, _ bool) { panic("kernel: Finish without Start") }

// There are no tiles here.

func vectorLanes() int { return 0 }
func tiled(_, _, _ []float32, _ int, _ []int32, _, _, _, _ int, _ bool) {
	panic("kernel: Run without tiles")
}

func skipDraws(*Random, int) bool { return false }

func addColumns(_, _, _, _ []float64) bool      { return false }
func largest([]float32) (bits uint32, done int) { return 0, 0 }
