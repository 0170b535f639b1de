package answer

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"net/netip"
	"sync"
	"time"

	"github.com/emiago/sipgo/sip"
)

// Why a call ends, if nothing is wrong at this end.
var (
	ErrHungUp   = errors.New("the caller hung up")
	ErrVanished = errors.New("the caller stopped sending")
	ErrStopped  = errors.New("tipring hung up")
)

// dialogID holds the host, so that no other can end or change a call.
type dialogID struct {
	host            netip.Addr
	call, callerTag string
}

// dialog is the signalling of one call (RFC 3261 12 to 15).
type dialog struct {
	server *Server
	id     dialogID
	tag    string
	first  *sip.Request
	local  netip.AddrPort
	call   *Call
	ctx    context.Context
	end    context.CancelCauseFunc

	mu        sync.Mutex
	source    netip.AddrPort // of the last INVITE
	target    sip.Uri        // its Contact, which is only ever written in a request
	inviteSeq uint32
	offer     offer         // its SDP
	acked     chan struct{} // closed by its ACK; nil after that
	version   uint64        // of our SDP
	sentSeq   uint32
}

func newDialog(ctx context.Context, s *Server, id dialogID, req *sip.Request, call *Call, local netip.AddrPort, o offer) *dialog {
	d := &dialog{server: s, id: id, tag: rand.Text(), first: req, local: local, call: call, target: req.From().Address}
	d.ctx, d.end = context.WithCancelCause(ctx)
	d.take(req, call.From, o)
	return d
}

// take notes an INVITE that is to be accepted. It needs the lock.
func (d *dialog) take(req *sip.Request, from netip.AddrPort, o offer) {
	if contact := req.Contact(); contact != nil {
		d.target = contact.Address
	}
	if d.acked != nil {
		close(d.acked) // the caller has moved on, so it has our answer
	}
	d.source, d.inviteSeq, d.offer, d.acked = from, req.CSeq().SeqNo, o, make(chan struct{})
	d.version++
}

func (d *dialog) reinvite(req *sip.Request, tx sip.ServerTransaction, from netip.AddrPort) {
	o, err := parseOffer(req.Body(), from.Addr())
	if err != nil { // the call goes on as it was
		respond(req, tx, sip.StatusNotAcceptableHere, "Not Acceptable Here")
		return
	}
	d.mu.Lock()
	stale := req.CSeq().SeqNo <= d.inviteSeq
	if !stale {
		if d.take(req, from, o); o.session != nil {
			d.call.change(o.session)
		}
	}
	d.mu.Unlock()
	if stale {
		respond(req, tx, sip.StatusInternalServerError, "Out Of Order")
		return
	}
	d.accept(req, tx)
}

// accept answers the INVITE last taken, again and again until that is acknowledged (13.3.1.4).
func (d *dialog) accept(req *sip.Request, tx sip.ServerTransaction) {
	d.mu.Lock()
	body, acked := d.offer.reply(d.call.local, d.call.ssrc, d.version), d.acked
	d.mu.Unlock()
	response := sip.NewSDPResponseFromRequest(req, body)
	response.To().Params.Add("tag", d.tag)
	response.AppendHeader(&sip.ContactHeader{Address: sip.Uri{Scheme: "sip", User: "line", Host: d.local.Addr().String(), Port: int(d.local.Port())}})
	response.AppendHeader(sip.NewHeader("Allow", allowed))
	giveUp := time.After(64 * sip.T1)
	for wait := sip.T1; ; wait = min(2*wait, sip.T2) {
		if err := tx.Respond(response); errors.Is(err, sip.ErrTransactionCanceled) && req == d.first {
			d.end(ErrHungUp)
		}
		select {
		case <-time.After(wait):
			continue
		case ack := <-tx.Acks(): // from a caller that keeps the INVITE's branch
			d.acknowledge(ack)
		case <-giveUp:
			d.end(ErrVanished)
		case <-acked:
		case <-d.ctx.Done():
		}
		return
	}
}

func (d *dialog) acknowledge(ack *sip.Request) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.acked == nil || ack.CSeq().SeqNo != d.inviteSeq {
		return
	}
	close(d.acked)
	if d.acked = nil; d.offer.session != nil {
		return
	}
	// The INVITE had no offer, so we made one, and this is the answer.
	if o, err := parseOffer(ack.Body(), d.id.host); o.session == nil {
		d.end(cmp.Or(err, errNoCodec))
	} else {
		d.call.change(o.session)
	}
}

// run carries the call to its end, and returns why that came.
func (d *dialog) run() error {
	defer d.call.close()
	go d.watch()
	err := d.server.Talk(d.ctx, d.call)
	d.end(cmp.Or(err, ErrStopped))
	d.server.release(d)
	why := context.Cause(d.ctx)
	if !errors.Is(why, ErrHungUp) {
		// Time for one retransmission. A caller that has gone will not answer.
		d.ask(context.Background(), sip.BYE, sip.T1+sip.T1/5)
	}
	switch {
	case err != nil && !errors.Is(err, context.Canceled):
		return err
	case errors.Is(why, context.Canceled):
		return ErrStopped
	}
	return why
}

// watch ends a call whose caller has vanished. One on hold need send no media, so it is asked if it is there.
func (d *dialog) watch() {
	for timeout := d.server.Timeout; ; {
		select {
		case <-d.ctx.Done():
			return
		case <-time.After(timeout - d.call.silence()):
		}
		switch {
		case d.call.silence() < timeout:
		case d.call.session.Load().held && d.ask(d.ctx, sip.OPTIONS, min(timeout, 8*sip.T1)):
			d.call.noteLife()
		default:
			d.end(ErrVanished)
		}
	}
}

// ask sends a request within the dialog, and reports whether the caller still knows the call.
func (d *dialog) ask(ctx context.Context, method sip.RequestMethod, wait time.Duration) bool {
	d.mu.Lock()
	d.sentSeq++
	req := sip.NewRequest(method, d.target)
	req.AppendHeader(&sip.CSeqHeader{SeqNo: d.sentSeq, MethodName: method})
	req.SetDestination(d.source.String())
	d.mu.Unlock()

	via := &sip.ViaHeader{ProtocolName: "SIP", ProtocolVersion: "2.0", Transport: "UDP", Host: d.local.Addr().String(), Port: int(d.local.Port()), Params: sip.NewParams()}
	via.Params.Add("branch", sip.GenerateBranch())
	from, to := d.first.To().AsFrom(), d.first.From().AsTo()
	from.Params.Add("tag", d.tag)
	req.PrependHeader(via, &from, &to, sip.HeaderClone(d.first.CallID()))
	for _, route := range d.first.GetHeaders("Record-Route") {
		req.AppendHeader(sip.NewHeader("Route", route.Value()))
	}
	req.SetTransport("UDP")
	req.Laddr = sip.Addr{IP: d.server.address.Addr().AsSlice(), Port: int(d.server.address.Port())}

	ctx, cancel := context.WithTimeout(ctx, wait)
	defer cancel()
	response, err := d.server.client.Do(ctx, req)
	return err == nil && response.StatusCode != sip.StatusCallTransactionDoesNotExists && response.StatusCode != sip.StatusRequestTimeout
}
