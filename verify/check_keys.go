package verify

import "slices"

// keysProgress is how far the pages of a Rows or History proof have got.
type keysProgress struct {
	left []Span // not covered yet
	rows uint64 // counted against the limit
	cut  *link  // the last version shown of a history that the next page must go on with
}

// keysCoverage is the part of a Rows or History question that a page answers.
type keysCoverage struct {
	// until is where the page stops, in the question's direction; empty for the end.
	until []byte
	// tail goes on with the history that the page before cut short.
	tail     chain
	tailHash Hash
}

func (c *Checker) readKeysCoverage(r *pageReader) keysCoverage {
	covers := keysCoverage{until: r.Bytes()}
	if c.keys.cut != nil {
		covers.tail = r.chains.read(c.keys.cut.Key, &covers.tailHash)
		r.chains.hash()
	}
	return covers
}

func (covers keysCoverage) answer(c *Checker, ledger *prunedLedger) (page Page, done bool, err error) {
	q, progress := c.question, &c.keys
	spans := progress.left
	switch {
	case len(covers.until) == 0:
		progress.left = nil
	case q.Kind == Rows && q.Reverse:
		progress.left, spans = SplitSpans(spans, covers.until)
	default:
		spans, progress.left = SplitSpans(spans, covers.until)
	}
	if q.Kind == Rows {
		page.Versions, err = c.rows(ledger, spans)
	} else {
		page.Versions, err = c.history(ledger, covers, spans)
	}
	if err != nil {
		return Page{}, false, err
	}
	if q.Limit != 0 && progress.rows > q.Limit {
		return Page{}, false, failf("the proof has more rows than its limit of %d", q.Limit)
	}
	return page, (q.Limit != 0 && progress.rows == q.Limit) || (len(progress.left) == 0 && progress.cut == nil), nil
}

func (c *Checker) rows(ledger *prunedLedger, spans []Span) (versions []Version, err error) {
	for _, span := range spans {
		if versions, err = ledger.versions(versions, c.frame.Answer.Block, c.question.Moment.Until(), span); err != nil {
			return nil, err
		}
	}
	for i := range versions {
		if versions[i].Op != Delete {
			c.keys.rows++
		}
	}
	if c.question.Reverse {
		slices.Reverse(versions)
	}
	return versions, nil
}

func (c *Checker) history(ledger *prunedLedger, covers keysCoverage, spans []Span) (versions []Version, err error) {
	if cut := c.keys.cut; cut != nil {
		if covers.tailHash != cut.Previous || !covers.tail[0].precedes(&cut.Version) {
			return nil, failf("the history of key %x does not go on where the page before stopped", cut.Key)
		}
		c.keys.cut = nil
		if versions, err = c.appendHistory(versions, covers.tail); err != nil {
			return nil, err
		}
	}
	for _, span := range spans {
		entries, err := ledger.chains(c.frame.Answer.Block, span)
		if err != nil {
			return nil, err
		}
		for _, e := range entries {
			if versions, err = c.appendHistory(versions, e.item); err != nil {
				return nil, err
			}
		}
	}
	c.keys.rows += uint64(len(versions))
	return versions, nil
}

// appendHistory appends the versions of a chain that the question asks for. Only a page's last chain may stop early.
func (c *Checker) appendHistory(versions []Version, links chain) ([]Version, error) {
	if cut := c.keys.cut; cut != nil {
		return nil, failf("the history of key %x stops early", cut.Key)
	}
	for i := range links {
		l := &links[i]
		if l.Block < c.question.Since {
			return versions, nil
		}
		if l.Time <= c.question.Moment.Until() {
			if err := l.mustBeShown(); err != nil {
				return nil, err
			}
			versions = append(versions, l.Version)
		}
	}
	if !links.whole() {
		last := links[len(links)-1]
		c.keys.cut = &last
	}
	return versions, nil
}
