package kernel

// Paths returns the paths that this CPU can run, slowest first.
func Paths() []Path { return []Path{Go, NEON} }

//go:noescape
func stridedNEON(dst, taps, x []float32, stride int, add bool)

func peakNEON(rounds int)

func filter(dst, taps, x []float32, stride int, add bool) {
	if active == NEON {
		stridedNEON(dst, taps, x, stride, add)
	} else {
		filterGo(dst, taps, x, stride, add)
	}
}

func peak(rounds int) (perRound int) {
	if active != NEON {
		return 0
	}
	peakNEON(rounds)
	return 16 * 4
}
