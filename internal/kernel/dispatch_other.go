//go:build !amd64 && !arm64

package kernel

// Paths returns the paths that this CPU can run, slowest first.
func Paths() []Path { return []Path{Go} }

func filter(dst, taps, x []float32, stride int, add bool) { filterGo(dst, taps, x, stride, add) }

func peak(int) (perRound int) { return 0 }

func gaussian(dst []float32, state *Random, rms float32) { gaussianGo(dst, state, rms) }

func addScaled(dst, src []float32, gain float32) { addScaledGo(dst, src, gain) }

func multiply(dst, src []float32) { multiplyGo(dst, src) }

func flush(_, _ []float32) int { return 0 }

func encode([]byte, []int16, bool) int { return 0 }

func encodeFloat([]byte, []float32, bool) int { return 0 }

func quantise(_, _ []float32, _ bool) int { return 0 }

func decode([]int16, []byte, *Segments) int { return 0 }

func add(_, _ []float32) int { return 0 }
