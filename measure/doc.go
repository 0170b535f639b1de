// Package measure is a test set for simulated circuits.
//
// It sees a device only as samples in and samples out. A [Rig] sends a [Signal]
// and takes a [Recording], on which the instruments work: the selective level
// meter ([Recording.Select]), the psophometer ([Spectrum.Weighted]) and the
// group delay meter ([Rig.GroupDelay]).
//
// A [Test] is a procedure with its [Mask]. Running one gives a [Result]: every
// point with its limits, and the margin of the worst. The packages below this
// one hold the tests of each ITU-T Recommendation, a file to a clause.
package measure
