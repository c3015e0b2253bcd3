<!-- OncePerItem keeps a story from being announced again when its text is corrected. -->
<Profile name="Bus line 11">
  <XML-QL>
    WHERE <item><title>$t</> OPTIONAL <guid>$id</> OPTIONAL <link>$l</></> IN "news", has_words($t, "11")
    CONSTRUCT <story guid=$id link=$l>$t</>
  </XML-QL>
  <PushMode><OncePerItem/></PushMode>
</Profile>
