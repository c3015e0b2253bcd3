<!-- KEY keeps a story from being announced again when its text is corrected. -->
<Profile name="Bus line 11">
  <XML-QL>
    WHERE <item><guid>$id</><title>$t</> OPTIONAL <link>$l</></> IN "news", has_words($t, "11")
    KEY $id
    CONSTRUCT <story link=$l>$t</>
  </XML-QL>
</Profile>
