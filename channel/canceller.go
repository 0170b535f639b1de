package channel

// Canceller takes a port's echo out of what it sends to the network. Set
// [End.NewCanceller] to put one in; [LineCanceller] is tipring's own.
type Canceller interface {
	// Cancel removes the echo of received from send, in place. received is on
	// its way to the decoder, and send has just left the encoder. They hold the
	// same frames, any number of them, on the scale of a digital point.
	Cancel(send, received []float32)
}

// ControlledCanceller is a [Canceller] with the two controls that the tests of
// ITU-T G.168 need. Each acts from the next frame on.
type ControlledCanceller interface {
	Canceller
	// Freeze stops or resumes its learning. It goes on cancelling with what it has.
	Freeze(frozen bool)
	// EnableNLP turns its non-linear processor on or off, if it has one.
	EnableNLP(on bool)
}
