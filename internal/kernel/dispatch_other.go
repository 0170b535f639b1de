//go:build !amd64 && !arm64

package kernel

// Paths returns the paths that this CPU can run, slowest first.
func Paths() []Path { return []Path{Go} }

func filter(dst, taps, x []float32, stride int, add bool) { filterGo(dst, taps, x, stride, add) }

func peak(int) (perRound int) { return 0 }
