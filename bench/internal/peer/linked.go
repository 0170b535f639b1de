//go:build peers

package peer

// spandsp is linked first because liquid-dsp also has a function named awgn.

// #cgo CFLAGS: -O3 -march=native
// #cgo LDFLAGS: -lspandsp -lvolk -lliquid -lspeexdsp -lsoxr -lfftw3f -lm
import "C"

// Linked reports whether the C libraries are in this build.
const Linked = true
