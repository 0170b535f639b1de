// Package kernel holds the inner loops: FIR and recursive filters, sums and
// products of vectors, the passes of a Fourier transform, Gaussian noise and G.711.
//
// Each has a plain-Go twin and vector versions, chosen at run time. The amd64
// assembly is written by the program in _generate; the arm64 assembly, which
// covers the FIR, the sums, noise and G.711, is written by hand. The exported functions check bounds,
// so the assembly does not.
//
// The environment variable TIPRING_CPU caps the choice at go, neon, avx2 or
// avx512. On one path an output has the same bits whichever call computes it;
// different paths agree within rounding, and exactly for G.711.
package kernel

//go:generate go run -C _generate . -out ../kernel_amd64.s -stubs ../kernel_amd64.go -pkg kernel
