// Package maximin chooses values so that the least of many margins is highest.
//
// A margin costs milliseconds to measure and carries a little noise, so the
// search spends arithmetic to save measurements:
//
//   - It works in stages. Each raises the least margin of the tests that are left,
//     and then holds the tests that set it. A test that no value moves thus costs
//     one short stage, and does not hide the rest.
//   - A stage watches only the few checks that have been in its way. Every check is
//     made on its answer; if one objects, it is watched too and the stage goes on.
//   - It climbs by linear models of single readings within a trust region, as in
//     Madsen's minimax method, which follows the ridges where two readings tie.
//   - Values that come in steps are fixed one by one while the others make up for
//     each, and the steps around that point are then searched, best first.
//
// The answer is a local best, and the same on any number of threads.
package maximin
