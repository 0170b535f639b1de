package fdm

// Pilot is a reference pilot, named by its frequency in hertz (G.232 clause 13).
type Pilot int

// The group pilots, then the supergroup pilots.
const (
	NoPilot     Pilot = 0
	Pilot84080  Pilot = 84080
	Pilot84140  Pilot = 84140
	Pilot104080 Pilot = 104080

	Pilot411920 Pilot = 411920
	Pilot411860 Pilot = 411860
	Pilot547920 Pilot = 547920
)

// GroupHz returns where the pilot falls in the basic group.
func (p Pilot) GroupHz() float64 {
	const thirdGroupHz, fifthGroupHz = 516000, 612000 // their carriers in a supergroup
	switch p {
	case Pilot411920, Pilot411860:
		return thirdGroupHz - float64(p)
	case Pilot547920:
		return fifthGroupHz - float64(p)
	}
	return float64(p)
}

// LevelDBm0 returns the pilot's nominal level.
func (p Pilot) LevelDBm0() float64 {
	if p == Pilot84140 || p == Pilot411860 {
		return -25
	}
	return -20
}

// Neighbours returns the two channels between which the pilot lies. It is just
// past the top of the first one's voice band, and just across the second one's carrier.
func (p Pilot) Neighbours() [2]int {
	n := 1 + int(GroupHighHz-p.GroupHz())/spacingHz
	return [2]int{n, n + 1}
}

// Pilots lists those that the terminal is built for.
func (t Terminal) Pilots() (pilots []Pilot) {
	for _, p := range []Pilot{t.Pilot, t.SupergroupPilot} {
		if p != NoPilot {
			pilots = append(pilots, p)
		}
	}
	return pilots
}
