<!-- XPath selects the fragments themselves. -->
<Profile name="Culture">
  <XPath source="news">//item[category = "Culture"]/title</XPath>
</Profile>
