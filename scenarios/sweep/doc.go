// Package sweep finds the yield of a design over tolerances and loops.
//
// A [Sweep] numbers its trials from 0. Each draws its values and its noise from
// the seed and its number alone, and runs the real measurements on samples. A
// [Tally] adds trials up in whole numbers, so their order does not matter: any
// number of jobs, a resumed run and merged shards all give the same [Summary].
//
// A results file is JSON Lines: a [Header], then a [Trial] on each line. Trials
// from two builds are added up only after some have been run again, and agree.
package sweep
