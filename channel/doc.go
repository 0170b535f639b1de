// Package channel simulates telephone circuits sample by sample.
//
//	pcm in ─ decoder ─ output filter ─ gain ─┬─ EMF behind Zt ─┬─ loop ─ termination
//	                                Zb/(Zt+Zb)│            port │          line
//	pcm out ─ encoder ─ input filters ─ gain ─(−)─────(+)───────┘
//
// [Default] returns a working port, with its loop and its telephone.
//
// A [Device], such as an [End], has named points. Connect it with a [Wiring]
// that says which points to drive, which to listen to, and at what rates; the
// result is a [Stream]. Only the paths between those points are compiled, each
// into one filter. [Pipe] runs a stream between files.
//
// Directions follow ITU-T Q.552: input is analogue to digital, output is
// digital to analogue.
//
// # Levels
//
// At a digital point, ±1 stands for ±32768 on G.711's 16-bit scale. At an
// analogue point a sine of peak 1 is +3.14 dBm, where 0 dBm is 1 mVA in the
// port's nominal impedance at 1020 Hz. A source's samples are the voltage that
// it gives a load equal to its own impedance: half its EMF.
//
// # Time
//
// Time is counted in frames of 125 µs. After Connect, a stream allocates
// nothing and takes no lock. For one seed on one CPU, its output is the same
// bits whatever the size of its blocks.
package channel
