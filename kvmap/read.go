package kvmap

import (
	"bytes"

	"github.com/glassdb/glassdb/verify"
)

// Get returns the item of a key.
func (f *Forest) Get(root Root, key []byte) (item Item, found bool, err error) {
	err = f.Scan(root, verify.KeySpan(key), func(_ []byte, i Item) error {
		item, found = i, true
		return nil
	})
	return item, found, err
}

// Scan calls visit for each entry in span, in order, until it fails.
func (f *Forest) Scan(root Root, span verify.Span, visit func(key []byte, item Item) error) error {
	if root.Ref == 0 {
		return nil
	}
	n, err := f.load(root)
	if err != nil {
		return err
	}
	for i := n.search(span.Start); err == nil && i < n.count() && bytes.Compare(n.first(i), span.End) < 0; i++ {
		if n.level() == 0 {
			err = visit(n.key(i), n.item(i))
		} else {
			err = f.Scan(n.childAt(i), span, visit)
		}
	}
	return err
}
