// MkDocs' search finds its index through this.
var base_url = document.documentElement.dataset.base;
