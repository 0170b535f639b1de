// Package dsp holds tipring's signal processing. It knows no telephony.
//
// Samples are float32, with ±1 as full scale. Responses and recursive state
// are float64. Every streaming block is built by a constructor that validates, and
// from then on allocates nothing and gives the same bits however its stream is
// cut into calls.
//
// The central idea is the [Path]: describe a linear analogue network by its
// [Response], name the sample rates on either side, and [NewPath] compiles it
// into one polyphase [FIR]. An analogue filter to put in such a network comes
// from [Prototype]. [Tone] and [Gaussian] make signals.
//
// The inner loops use the widest vector unit of the CPU, which [VectorPath]
// names. The environment variable TIPRING_CPU (go, neon, avx2, avx512) caps it.
package dsp
