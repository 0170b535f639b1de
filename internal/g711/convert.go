package g711

// Convert returns the code of another law that stands for a code of this one,
// by G.711's Tables 3 and 4. They are not quite the nearest value: they bend so
// that a second double conversion changes nothing more.
func (l Law) Convert(code byte, to Law) byte {
	sign := code & 0x80
	switch l {
	case to:
		return code
	case ALaw:
		return sign | ^byte(aToMu(int(code^0x55)&0x7F+1))&0x7F
	}
	return sign | byte(muToA(int(^code&0x7F))-1) ^ 0x55
}

// aToMu maps decoder output value numbers: A-law's run from 1, µ-law's from 0.
func aToMu(a int) int {
	switch {
	case a <= 8:
		return 2*a - 1
	case a <= 24:
		return a + 7
	case a <= 32:
		return 32 + (a-25)/2
	case a <= 44:
		return a + 3
	case a <= 48:
		return 48 + (a-45)/2
	case a <= 63:
		return a + 1
	case a <= 79:
		return a
	}
	return a - 1
}

func muToA(mu int) int {
	switch {
	case mu <= 15:
		return mu/2 + 1
	case mu <= 32:
		return mu - 7
	case mu <= 36:
		return 2*mu - 39
	case mu <= 47:
		return mu - 3
	case mu == 48:
		return 46
	case mu <= 63:
		return mu - 1
	case mu <= 79:
		return mu
	}
	return mu + 1
}
