<?xml version="1.0" encoding="UTF-8"?>
<!-- A sample: none of this happened. -->
<rss version="2.0">
  <channel>
    <title>Town news (sample)</title>
    <link>https://news.example/</link>
    <description>Sample stories that come with Tidings.</description>
    <item>
      <title>Bus 11 is diverted at the market</title>
      <link>https://news.example/1</link>
      <guid>sample-1</guid>
      <category>Transit</category>
      <description>Road works close the square until Friday. The stop moves to Mill Street.</description>
    </item>
    <item>
      <title>The library stays open until nine</title>
      <link>https://news.example/2</link>
      <guid>sample-2</guid>
      <category>Culture</category>
      <description>Evening hours return on weekdays, with a reading room for students.</description>
    </item>
  </channel>
</rss>
