<?xml version="1.0" encoding="UTF-8"?>
<!-- A sample: no such alert was issued. -->
<alert xmlns="urn:oasis:names:tc:emergency:cap:1.2">
  <identifier>sample-1</identifier>
  <sender>samples@tidings.example</sender>
  <sent>2026-03-14T06:30:00-05:00</sent>
  <status>Actual</status>
  <msgType>Alert</msgType>
  <scope>Public</scope>
  <info>
    <language>en-US</language>
    <category>Met</category>
    <event>Flood Warning</event>
    <urgency>Expected</urgency>
    <severity>Severe</severity>
    <certainty>Likely</certainty>
    <senderName>Sample Weather Office</senderName>
    <headline>Flood Warning for River County (sample)</headline>
    <description>This is a sample that comes with Tidings, and describes no real weather. A real alert says here what
      was observed, what is forecast, which roads and districts are affected, and when the next statement is due.</description>
    <instruction>Move to higher ground, and do not drive through water.</instruction>
    <area>
      <areaDesc>River County</areaDesc>
      <polygon>29.5,-95.8 29.5,-95.0 30.2,-95.0 30.2,-95.8 29.5,-95.8</polygon>
    </area>
  </info>
</alert>
