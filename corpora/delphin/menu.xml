<menu><dish>Salt &amp; <em>vinegar</em></dish></menu>
