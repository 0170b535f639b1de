package echo

// noiseMargin is how far a block of steady noise may lie above the floor.
const noiseMargin = 4

// noiseFloor is the least power of a block in the last one to two seconds.
type noiseFloor struct {
	least, before float64
	blocks        int
	last          float64 // power
	steady        int     // blocks in a row
}

func newNoiseFloor() noiseFloor { return noiseFloor{least: 1, before: 1} }

func (f *noiseFloor) add(power float64) {
	if f.blocks++; f.blocks > rateHz/block {
		f.least, f.before, f.blocks = power, f.least, 0
	}
	f.least = min(f.least, power)
}

// addBlock is add for a block that may hold tones. A modem is as steady as any
// background, but it is a talker, and only what lies under it is noise.
func (f *noiseFloor) addBlock(x []float32, power float64) {
	const (
		// No room's noise can be predicted to within 17 dB.
		predictable = 0.02
		// The mean correlation of the first six lags is above this if half the power is hum, and below it for a tone from 400 Hz up.
		humLike = 0.42
	)
	if f.steady++; !alike(power, f.last, steadiness) {
		f.steady = 0
	}
	// Only what would otherwise be the floor is looked into, and a vowel is seldom so steady.
	if f.last = power; f.steady%4 == 3 && power > audible && power < clearly*f.least {
		var r correlation
		r.measure(x)
		if _, left := r.whitener(1e-4*r[0] + quiet); left < predictable*r[0] && (r[1]+r[2]+r[3]+r[4]+r[5]+r[6])/6 < humLike*r[0] {
			power *= left / r[0]
		}
	}
	f.add(power)
}

func (f *noiseFloor) power() float64 { return max(min(f.least, f.before), quiet) }
