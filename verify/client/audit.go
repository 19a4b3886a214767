package client

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/glassdb/glassdb/verify"
)

const (
	auditInterval   = time.Second
	auditTimeout    = 10 * time.Second
	maxAuditorReply = 4 << 10
)

// Audit sends the trusted digest to the auditor, and reports whether the auditor has found it on its own history. If it
// has not got that far, it checks the digest when it does. If it has another history, the client raises the alarm.
func (c *Client) Audit(ctx context.Context) (confirmed bool, err error) {
	return c.audit(ctx, c.Trusted())
}

func (c *Client) audit(ctx context.Context, d verify.Digest) (confirmed bool, err error) {
	url := c.options.Auditor
	if url == "" {
		return false, errors.New("the client has no auditor")
	}
	if err := c.Err(); err != nil {
		return false, err
	}
	if !strings.Contains(url, "://") {
		url = "http://" + url
	}
	ctx, cancel := context.WithTimeout(ctx, auditTimeout)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, strings.TrimSuffix(url, "/")+"/v1/digests", strings.NewReader(d.String()))
	if err != nil {
		return false, err
	}
	request.Header.Set("Content-Type", "text/plain")
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return false, fmt.Errorf("the auditor cannot be reached: %w", err)
	}
	defer response.Body.Close()
	body, _ := io.ReadAll(io.LimitReader(response.Body, maxAuditorReply)) // the status is the answer
	switch response.StatusCode {
	case http.StatusOK, http.StatusAccepted:
		return response.StatusCode == http.StatusOK, nil
	case http.StatusConflict:
		return false, c.raiseAuditors(d, string(body))
	default:
		return false, fmt.Errorf("the auditor refuses the digest: %s: %q", response.Status, strings.TrimSpace(string(body)))
	}
}

// raiseAuditors takes up an auditor's alarm. The evidence is two digests of one block, if its text or the client has them.
func (c *Client) raiseAuditors(asked verify.Digest, text string) error {
	evidence, byBlock := Evidence{Trusted: asked}, map[uint64]verify.Digest{asked.Block: asked}
	var words []string
	for word := range strings.FieldsSeq(text) {
		d, err := verify.ParseDigest(word)
		if err != nil {
			words = append(words, word)
		} else if other, found := byBlock[d.Block]; found && d.Ledger == asked.Ledger && other.Root != d.Root {
			evidence = Evidence{Trusted: other, Offered: []verify.Digest{d}}
		} else if d.Ledger == asked.Ledger {
			byBlock[d.Block] = d
		}
	}
	return c.raise(fmt.Errorf("the auditor has raised the alarm: %q", strings.Join(words, " ")), evidence)
}

// auditInBackground asks about one digest until it has the verdict: a newer one might always be ahead of the auditor.
func (c *Client) auditInBackground(ctx context.Context) {
	var asked verify.Digest
	confirmed := true
	c.repeat(ctx, auditInterval, func() (err error) {
		if confirmed {
			if asked == c.Trusted() {
				return nil
			}
			asked = c.Trusted()
		}
		confirmed, err = c.audit(ctx, asked)
		return err
	})
}
