// Package maximin chooses values so that the least of many margins is highest.
//
// Each margin follows from the size of some complex readings, which are nearly linear in the values.
//
//   - It climbs within a trust region. Its model is linear in the readings and exact in the margins,
//     so it knows the shape of a null. Newton's method finds the top of the model's soft minimum,
//     made harder in turn, as in Bandler and Charalambous's least pth method.
//   - It works in stages. Each raises the least margin of the tests that are left, and then holds
//     the tests that set it. A test that no value moves thus hides no other.
//   - Values that come in steps are fixed one by one while the others make up for each, and the
//     steps around that point are then searched, on the model first.
//
// The answer is the best of several local ones, and the same on any number of threads.
package maximin
