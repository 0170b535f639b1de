// Package plan computes the noise and loss budgets of a national system: the
// chain of exchanges and circuits between a subscriber and the first
// international circuit. Nothing here is measured; it is the planner's
// arithmetic of G.123 clauses 2 to 4 and G.122 clauses 2 to 4.
//
//	                                 ┌──◄── part ──◄── part ──◄── a
//	subscriber ── two-wire parts ── t                               international circuit
//	                                 └──►── part ──►── part ──►── b
//
// Make each [Part] with [NewPart], which fills in the Recommendations' values,
// change what differs, and call [Chain.Budget].
//
// Noise adds as power on its way to b. The loss a-b runs through every
// four-wire part twice and once across the terminating set t. Over many calls
// it is Gaussian, and its lower tail is the risk of singing or of echo.
package plan
