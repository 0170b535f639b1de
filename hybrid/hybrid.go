package hybrid

import "math/cmplx"

// Hybrid joins a two-wire line to a four-wire circuit, in a line card or in a
// telephone.
type Hybrid struct {
	Impedance Impedance // Zt, which it presents to the line; neither open nor short
	Balance   Impedance // Zb, the line that it expects
}

// Expected returns Zb/(Zt + Zb): the share of its own EMF that the hybrid
// subtracts from the line's voltage.
func (h Hybrid) Expected(hz float64) complex128 {
	return divider(h.Impedance.At(hz), h.Balance.At(hz))
}

// Echo returns the gain across the hybrid, less its matched losses, with
// lineOhms connected: 2Zt(Z₂ − Zb) / ((Zt + Zb)(Z₂ + Zt)). As a loss it is the
// balance return loss of Q.552 equation I-2.
func (h Hybrid) Echo(lineOhms complex128, hz float64) complex128 {
	return 2 * (divider(h.Impedance.At(hz), lineOhms) - h.Expected(hz))
}

func divider(source, load complex128) complex128 {
	if cmplx.IsInf(load) {
		return 1
	}
	return load / (source + load)
}
