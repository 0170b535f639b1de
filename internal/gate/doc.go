// Package gate holds today's code to what each release promised: its exported
// Go API, its commands, flags and JSON fields, and the files that it stored.
// Additions pass.
//
// Each folder of testdata was written by one release, through make baseline, and
// is never edited. The checks are tests behind the build tag gate; run them with
// make test-released.
package gate
