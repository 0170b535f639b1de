// Package spiceout holds what every exported netlist shares.
package spiceout

// Analysis ends a .control block and its netlist. It prints the impedance at the
// node zin, and the echo at the node echo.
const Analysis = `ac lin 40 100 4000
let re_ohms = real(v(zin))
let im_ohms = imag(v(zin))
let echo_loss_db = -db(mag(v(echo)) + 1e-15)
let echo_degrees = ph(v(echo)) * 180 / pi
print re_ohms im_ohms echo_loss_db echo_degrees
quit
.endc
.end
`
