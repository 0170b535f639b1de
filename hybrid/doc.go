// Package hybrid solves a two-wire circuit in the frequency domain.
//
// An [Impedance] is a network of resistors, capacitors and inductors, most
// easily made by [ParseImpedance]. A [Loop] is cable with an impedance at its
// far end. A [Hybrid] drives the loop from behind its own impedance, and takes
// from what comes back the part that its balance network predicts; the rest is
// echo (ITU-T Q.552 Appendix I).
//
// Everything here is computed from closed forms. Package channel turns the same
// circuits into sample streams, and package measure measures those.
package hybrid
