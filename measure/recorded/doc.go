// Package recorded measures real hardware from recordings of one test sequence.
//
// [Stimulus] makes the sequence. Play it into the hardware, record what comes out,
// and give that to [Read], which finds the timing marks in it. [Device] then puts
// the captures where a simulated port would be, and the clauses' own procedures,
// from q552.TestsOn and g122.TestsOn, run on it unchanged:
//
//	first pass    procedures ─▶ what they would send ─▶ programme ─▶ Stimulus
//	                                                                     ▼ hardware
//	second pass   procedures ◀─ each step's answer ◀─── Capture ◀── recording
//
// The first pass is made once for each version of the stimulus, and is kept as
// text, since a user's recordings must outlive any change to a procedure.
//
// [Capture.Line] finds the impedance of a line from its echo.
package recorded
