// Package g168 judges an echo canceller by the tests of ITU-T G.168.
//
//	Rin ──┬───────────────────► echo path
//	  canceller                     │
//	Sout ◄┴──────── Sin ◄── G.711 ◄─(+)◄── near talker
//
// Neither input depends on Sout, so a [Subject] gets the whole of a trial at once.
// [Examine] finds its delay and the controls that it heeds, and [Tests] returns the
// tests that it can take. Each test runs every [Case] of a [Spec], and reports the worst:
// the meter's level against time, under that case's own mask.
//
// [PracticeTests] adds what G.168 leaves untried: the tones and modems of the canceller's
// own end, the answer tone, and hum.
//
// The Recommendation's text was not at hand, so no limit is graded better than
// secondary. Tests 8, 10, 14 and 15 are left out, for want of their figures.
package g168
