// Package g232 measures a 12-channel carrier terminal against ITU-T G.232 (1988).
//
// [Tests] returns a test for each quantity that the text limits. Each is made
// on all the channels that it concerns. Where its x is a frequency or a level,
// a point is that of the worst channel there.
//
// A pair is a channel's sender looped to its receiver. As on a real bench, both
// then share one carrier supply; only g232.frequency-error lets them differ.
// Losses are relative to the loss at 800 Hz. A negative frequency lies in the
// unwanted sideband, across the carrier.
package g232
